"""A model in the forms that the engines run: gates for the long run, and rates for the fates."""
