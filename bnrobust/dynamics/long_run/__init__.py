"""Where random states end, and whether a flip changes that."""
