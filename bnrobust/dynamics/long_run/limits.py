"""The numbers that tune the long run. They count work and never seconds, so all machines agree.

The exact engine counts steps on its diagrams, and the simulator counts updates of gates.
"""

# The exact engine
EXACT_BUDGET, ATTRACTOR_WORK, SEARCH_WORK = 200_000_000, 90_000_000, 15_000_000
"""The steps in all, to find the attractors, and to search for the largest basins. A model whose
attractors are not found by the second would use up the rest of its budget in vain."""
MAX_ROWS, MAX_NODES, MAX_PERIOD, MAX_TRANSIENT, MAX_TRAJECTORIES = 5000, 2**23, 2048, 8192, 3000
"""The largest model, diagrams, cycle, way to a cycle, and number of cyclic courses of one node."""
FIRST_STEP_WORK, WORK_GROWTH, COMPOSING_WORK = 1_800_000, 1.7, 70_000_000
"""The method "auto" gives up once the work outgrows this series, as no published model that fits does."""
EARLY_STEPS, EARLY_NODES, LATER_NODES = 12, 800_000, 2_900_000
"""It also gives up if the diagrams pass so many nodes in the early steps, or so many later."""
TRIAL_STATES, COUNTEREXAMPLES = 512, 48
"""Random states suggest the time to the cycles. States that refute that give the next suggestion."""
WORK_WORTH_A_COPY = 25_000_000
"""A count that has taken more than this is shared between two cores."""
VALUES_AT_A_TIME, LARGEST_MEMO, MEMO_DISCOUNT, WORK_BETWEEN_INTERRUPTS = 4, 2**21, 2, 4_000_000
"""A node's course is built so many steps at a time. Its distances use a memo, whose steps cost less."""

# The diagrams
FIRST_NODES, LARGEST_COMPUTED_TABLE, LEAST_ROOM, USUAL_ROOM = 2**13, 2**21, 1.3, 3
"""The sizes of the tables, and their room as a multiple of the nodes in use. With less than the
least, the time would go to collecting garbage."""
FIRST_SIFT, LARGEST_SIFTED, SMALL_LEVEL, SIFTING_DISCOUNT = 3000, 600_000, 20, 6
"""Diagrams between these sizes are reordered, but for levels so many times smaller than the mean."""
WORK_A_CALL = 300
"""What calling a kernel costs."""

# Simulation
MAX_GATES = 10**15
"""For all runs together. A core does about 10¹¹ a second."""
FEWEST_PAIRS, FEWEST_STEPS, LARGE_MODEL = 256, 128, 4096
"""The least defaults. Beyond so many nodes, each gets one pair a batch."""
GATES_TO_FIND_CYCLES, GATES_TO_SETTLE_A_PAIR, GATES_TO_WATCH_A_NODE = 2.0**41, 2.0**28, 4
"""The default steps follow from these: the first without chance in the runs, and the second with."""
FIRST_WAIT, USUAL_STEPS_TO_A_CYCLE = 16, 64
"""A cycle is first looked for after so many steps. Costs are guessed by the second."""
ROWS_A_CONTROL, UNDECIDED_SHARE = 4, 0.001
"""There is a pair with no flip for so many rows. Coherence is withheld above this share in doubt."""
CELLS_KEPT, LISTING_BUDGET = 2**24, 2**21
"""For the runs that may yet be proven settled, by listing their attractor."""
SHARE_OF_SAMPLES, MUTANT_BUDGET = 1 / 4, 10_000_000
"""A scan does hundreds of long runs, so each gets less than one that stands alone."""

NULL_BUDGET, SMALL_NULL, SMALL_NULL_BUDGET = 300_000, 30, 6_000_000
"""The steps for each random network of a null model, and for one of up to so many nodes."""
LEAST_BUDGET = 200_000
"""One model among very many still gets so many steps."""

# Listing attractors
SAMPLES, CELLS_SAMPLED, GATES_FOR_SAMPLES, FEWEST_VISITS = 8192, 2**24, 300_000_000, 8
"""So many random states look for large basins, within this memory and work. One needs so many visits."""
GATES_FOR_EXITS, GATES_TO_COMPARE_A_NODE = 400_000_000, 200
"""The work for following each flip from the listed attractors."""
