"""The stages over time: the time course and the half-times."""
