"""The numbers that tune the search for control sets. They count work and never seconds."""

MAX_SIZE, BUDGET = 3, 10_000_000
"""By default, the most nodes in a set and the work for the search, which takes a minute or two."""
RATED, RATING_BUDGET = 200, 10_000_000
"""By default, so many sets are rated. Their work may reach this, or a larger budget of the search."""
TRIED = 3
"""By default, so many sets are tried by their fates."""
COUNTEREXAMPLES_A_UNIT = 64
