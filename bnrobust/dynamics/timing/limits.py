"""The numbers that tune the analysis of timing. They count work, as those of the fates do."""

DRAWS, FACTOR, TOLERANCE = 100, 10, 0.05
"""So often, each rate is drawn within this factor. A value holds if it moves by no more than the last."""
DRAW_EVENTS, MOST_DRAW_RUNS, FEWEST_DRAW_RUNS = 600_000, 2000, 256
"""The events for one draw at the given rates, and the bounds on its runs."""
SCHEME_RUNS, SCHEME_BUDGET = 4, 2**23
"""Another scheme gets so many times the runs of a draw, and this budget if the model is easy."""
MOST_DRAW_BUDGET = 2**20
"""Where the given rates took more than this to solve, the draws are simulated."""
LARGEST_ERROR, VALUES_IN_TIME = 1e-7, 2**24
"""The proven error of an exact sensitivity, and the most states times steps that are held for it."""
HORIZONS, HORIZON_RUNS, HORIZON_EVENTS_A_NODE = 40, 2000, 60
"""Runs that never rest are read at one of so many doubling times. A pilot of so many runs picks it,
among those that take at most so many events."""
