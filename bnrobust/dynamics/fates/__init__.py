"""Where a cell ends from its own start, and how robust that fate is."""
