"""How a variant differs from the first model, in the form that `compare` and `scan` both give."""
