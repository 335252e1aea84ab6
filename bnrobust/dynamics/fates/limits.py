"""The numbers that tune the fates. They count work and never seconds, so all machines agree.

A budget counts transitions that are listed, and an event is one step of a single run. Numbers that
are compiled into a kernel stand beside it.
"""

# Exact fates
EXACT_BUDGET, WORK_A_CYCLE = 2**24, 400
"""The budget for one model, which lists about 1,400,000 states, and the cost of a cyclic attractor."""
MOST_VALUES = 2**24
"""The most values that are held for attractors or recorded runs, each of which has one a column."""

# The number of runs
EVENTS, FEWEST_RUNS, MOST_RUNS, PILOT_RUNS = 30_000_000, 2000, 200_000, 128
"""One model gets runs worth so many events, within these bounds. A pilot measures their cost."""
LONG_WAIT = 20
"""Where wide rules would make the fewest runs take over so many nominal seconds, there are fewer still."""
LONG_PILOT = 2
"""Where a pilot might take so many nominal seconds, a few short runs estimate the cost instead."""
BRANCHES_AN_EVENT = 3
"""A rule with no table is looked up anew when a regulator flips. So many branches cost one event."""
MUTANT_EVENTS, SCAN_EVENTS, MOST_MUTANT_RUNS = 12_000_000, 12_000_000_000, 20_000
"""The events for each mutant of a scan, and for all of them together; and a mutant's most runs."""
STAGES, PILOT_SHARE, DECIDED_ERRORS = (8, 3, 1), 32, 20
"""A mutant gets those runs divided by a stage, and its pilot by the share. A change of so many
standard errors needs no more runs."""
LEAST_MUTANT_BUDGET, MOST_MUTANT_BUDGET, BUDGET_OVER_WILD_TYPE = 2**17, 2**22, 8
"""A mutant's budget is so many times the work that the wild type took, within these bounds."""
FIRST_RUNS, GROWTH = 512, 4
"""An experiment begins with so many runs, and takes so many times more until it is decided."""
EVENTS_A_UNIT = 32
"""It stops at so many events for each unit of its budget."""
EXPERIMENT_BUDGET = 2**19
"""This is an experiment's budget for each mutant of a scan, of which there are hundreds."""
RUNS_FOR_NEVER = 100_000
"""An experiment that expects "never" or "always" goes on to so many runs, if its budget allows."""
SETTLING_EVENTS, LEAST_TRIES = 300_000_000, 16
"""Cells in a rare condition are sought for so many events, and with so many runs for each one."""

# Ensembles
ENSEMBLE_EVENTS, FEWEST_MEMBER_RUNS, FEWEST_SCAN_RUNS = 600_000_000, 2000, 1000
"""All members share so many events, and each gets at least so many runs: alone, and for each change."""
ENSEMBLE_BUDGET, LEAST_MEMBER_BUDGET = 2**29, 2**12
"""All members share this budget. If the first does not fit its share, each gets only the least."""
WHOLE_LONG_RUNS = 4
"""All members share the effort of so many long runs."""

# Following runs
RUNS_A_BLOCK, WORK_A_NODE, RUNS_A_ROUND, CELLS_A_ROUND = 64, 4, 2**20, 2**25
"""Threads take runs in blocks, whose cost is guessed by the node. A round is held in memory at once."""
FEWEST_TOGETHER = 256
"""So many runs of a small model take their first events together."""
CELLS_WORTH_THREADS, CELLS_ON_ONE_CORE = 2**16, 2**19
"""Fewer runs times rows are over before a thread has started. On one core, a thread only hears Ctrl-C."""
FIRST_LIMIT, FIRST_LIMIT_A_NODE = 2048, 32
"""A run first gets so many events to settle."""
FEW_LEFT, FURTHER_TIMES, FURTHER_EVENTS, LONGEST_RUN = 0.05, 3, 2**13, 2**22
"""Runs that are left share so many times the events so far, or as many again if they are under this
share. That is at most so many for each run that began, and so many for any one."""
LISTING_BUDGET, LISTING_BUDGET_A_RUN, EVENTS_A_STEP_OF_LISTING = 2**20, 100, 16
"""For listing the states of runs that do not settle. A few such runs are mostly just slow, so at
first they get only one unit for so many events."""

# Inside trap spaces
SMALL_PART, PARTS_BUDGET, PARTS_BUDGET_A_RUN = 13, 2**20, 32
"""Parts of up to so many rows are solved exactly, within this budget."""
STATES_A_PART, STATES_A_RUN = 2**11, 4
"""A part that may have more states is solved only if it has a run for so many, or if it is in doubt."""
LARGE_PART, PARTS_BUDGET_IN_DOUBT = 20, 2**22
"""The same for parts whose averages over time have failed their tests."""
WORK_A_PART, SEARCHED_COLUMNS = 12_000, 2**17
"""The cost of setting up a part, and the most columns of all spaces that are searched for parts."""
LENGTHS, TESTED_SHARE = (1.0, 4.0, 16.0), 8
"""Runs are watched for these multiples of the usual time, and one in so many begins again elsewhere."""

# Listing attractors
FEWEST_VISITS, MOST_SOURCES = 4, 256
"""Among very many attractors, one needs so many runs to be listed. So many of its states are used."""
ATTRACTORS_BUDGET, BUDGET_AN_ATTRACTOR = 2**22, 2**19
"""For listing the states of the attractors that runs have found."""
ORDERS_BUDGET, BUDGET_AN_ORDER, MOST_ORDERED_STATES, MOST_ORDERED_NODES = 2**22, 2**21, 20_000, 40
"""For the order of events in all listed cycles and in each, if so few states and nodes vary."""

# Recovery
RECOVERY_BUDGET, RECOVERY_BUDGET_BESIDE_ESTIMATES, LEAST_RECOVERY_BUDGET = 2**25, 2**21, 2**16
"""For all attractors. Where the start is too wide to list, most flips are as well, so it is less."""
RECOVERY_EVENTS, MOST_RECOVERY_RUNS, FEWEST_RUNS_A_FLIP = 20_000_000, 10_000, 4
"""The events for all attractors, and the bounds on the runs for each."""
RECOVERY_VALUES, RUNS_A_SAMPLED_FLIP = 2**25, 2
"""Beyond so many runs times rows, only a sample of the flips is followed, each by so many runs."""
ARRIVAL_TIME, ARRIVAL_BUDGET = 0.4, 2**18
"""To tell attractors in one trap space apart: the share of the usual time, and the budget for parts."""

# Counting attractors
COUNTING_BUDGET, REACHING_SHARE = 24_000_000, 4
"""A count gets so many steps on the diagrams, of which one in so many may go to the reachable states."""
LARGE_CORE = 350
"""A core of more nodes rarely fits and is slow to reorder, so it gets fewer steps."""
MAX_CORE = 1000
"""A core of more nodes is not counted at all."""
FEW_CANDIDATES, CANDIDATE_CELLS, SWEEPS = 2000, 2**22, 40
"""Candidates are thinned for so many sweeps, until they are few or their states fit so many cells."""
CANDIDATES_TRIED_FIRST, STEPS_TO_MEET_A_NODE = 256, 4000
"""So many candidates run as a trial. Two in one trap space get so many steps to meet."""

# Time courses
COURSE_RUNS, FEWEST_COURSE_RUNS = 4000, 256
"""The most and the fewest runs of a time course."""
COURSE_POINTS, COURSE_NEAR, COURSE_EVENTS, COURSE_EVENTS_A_NODE = 40, 0.02, 2000, 20
"""Its points span the time that a pilot needs to come so near the long run, within so many events."""
COURSE_SPANS = [size * 10**power for power in range(4) for size in (4, 8, 20)]
"""The spans to choose from, in mean waits of a typical node."""
COURSE_BUDGET = 2**19
"""A course that was not asked for is exact only within this budget."""
COURSE_EVENTS_A_RUN = 1000
"""Where a run takes more events, a course has fewer runs."""
ASKED_COURSE_RUNS = 20_000
"""A course whose times were asked for has up to so many runs."""
PATH_ROUNDS = 100
"""A single cell's path is followed for so many rounds."""
HALF_TIME_POINTS = 16
"""An interval of an exact curve that may hold a half-time is divided into so many."""
HALF_TIME_ROUNDS = 2
"""That is done so often."""
HALF_TIME_PEAKS = 8
"""So many peaks before a crossing are looked into, if they come near half-way."""
HALF_TIME_GROWTH = 0.02
"""The points of the search are at least this share of their time apart, however fast some rate is."""
HALF_TIME_MOST_POINTS = 2000
"""They are further apart where the rates span so many powers of ten that they would pass this."""
HALF_TIME_MOST_ROUNDS = 5000
"""A half-time in rounds is sought for so many of them, and beyond that there is none."""
HORIZON_GROWTH = 5
"""While a half-time is not found, the search goes so many times as far, and later more."""
HALF_TIME_BUDGET = 2**21
"""The search for half-times is exact within this budget."""

# Times and doses
MOST_DOSES, SCREEN_RUNS = 8, 8000
"""Each dose doubles the work. A screen at doses has at least so many runs of each variant."""
ROUNDING_IN_TIME = 1e-10
"""A bound on the error of an exact value at a time."""
TIME_PILOT_RUNS, TIME_PILOT_EVENTS = 16, 2**15
"""So many runs, of at most so many events, estimate what a time costs."""
COSTLY_EVENT = 64
"""Where wide rules make an event cost over so many plain ones, those runs are shorter in proportion."""
EVENTS_A_SECOND, EVENTS_WORTH_A_WARNING, MAX_EVENTS = 40e6, 5e9, 5e11
"""Work of minutes is announced, and work of many hours is refused."""
LEAST_EVENTS_A_RUN = 2**22
"""No run to a time is cut short before so many events."""
EVENTS_OVER_PILOT = 1000
"""Nor is it cut before so many times the pilot's mean. One that is cut counts as unsettled."""
FILE_TIME_BUDGET, FILE_TIME_EVENTS, FILE_TIME_GAP = 2**21, 8_000_000, 0.01
"""The effort for the answer at the file's own time, beside the limit, and the gap that is told of."""

FILE_TIME_SHARE = 32
"""With no attractors listed, that answer gets one run for so many."""

# Noise
WORK_A_NOISY_STATE, WORK_A_NOISY_ROUND, STEPS_TO_A_LIKELY_STATE = 128, 200, 40
"""So the budget lists 131,072 states. The state that a solution holds is found in so many steps."""
FIRST_MIXING_FLIPS, MIXING_DOUBLINGS, MIXING_EVENTS_A_RUN = 1, 16, 2**15
"""Runs first mix for so many flips of each node. That is doubled until they take so many events."""
MIXING_PILOT_RUNS, MIXING_LENGTHS = 256, (1, 2, 4)
"""So many runs find that time. Then all go on for these multiples of it, until they have mixed."""

# Rare flips
MOST_FOLLOWED = 64
"""Attractors beyond the listed ones are followed only if all together are so few."""
MOST_FURTHER_MET = 64
"""Recovery keeps so many of the unlisted attractors that it meets."""
REDRAWS = 100
"""The errors of the occupancies come from so many redrawn chains."""
FEW_FURTHER = 6
"""Where the start reaches more than that, most cells stay unknown, and only so many are added."""
FURTHER_EFFORTS = (0.25, 0.1, 0.05, 0.05)
"""Each round of further attractors gets this share of what the recovery of the listed ones may take."""
