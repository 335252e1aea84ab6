"""Hold a model to a table of experiments."""
