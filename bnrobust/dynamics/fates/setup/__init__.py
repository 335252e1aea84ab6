"""From a model and a request to the process that the stages solve, and the form of its solution."""
