"""Which attractors a variant keeps, loses and gains, on the nodes that both models have.

Each listed attractor is looked for in the other model by running it there, so that the answer holds
even if the other model has too many to list.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..dynamics.circuit import Circuit
from ..dynamics.cycles import Follower, States
from ..dynamics.exact.settling import MAX_TRANSIENT
from ..dynamics.long_run import Run
from ..dynamics.tally import Value
from .shifts import Fate, Fates, summed

_MOST_FREE_NODES = 10

Course = frozenset[bytes]
"""A cycle's steps on the shared nodes."""


class _Side:
    def __init__(self, circuit: Circuit, run: Run, shared: list[int]) -> None:
        self._follower, self._shared = Follower(circuit), shared
        self._own = sorted(set(circuit.present) - set(shared))
        self.cycles: dict[Course, States] = {}
        self.shares: dict[Course, list[Value]] = defaultdict(list)
        basins = run.basins
        for place in basins.ranking() if basins else ():
            assert basins is not None
            cycle = self._follower.cycle(basins.ends.smallest[place], basins.ends.periods[place])
            self.cycles.setdefault(self._course(cycle), cycle)
            self.shares[self._course(cycle)].append(basins.shares[place])
        self.complete = run.result.attractor_count == len(run.result.attractors)

    def _course(self, cycle: States) -> Course:
        seen = cycle[:, self._shared]
        return frozenset(step.tobytes() for step in np.hstack([seen, np.roll(seen, -1, axis=0)]))

    def has(self, course: Course, cycle: States) -> bool | None:
        """None if that cannot be told."""
        if course in self.cycles or self.complete:
            return course in self.cycles
        if len(self._own) > _MOST_FREE_NODES:
            return None
        # If it has, then the first state is on that cycle, with some setting of its own nodes.
        settings = np.arange(2 ** len(self._own))[:, None] >> np.arange(len(self._own)) & 1
        states = np.zeros((len(settings), cycle.shape[1]), np.uint8)
        states[:, self._shared], states[:, self._own] = cycle[0, self._shared], settings
        ends = self._follower.ends(states, MAX_TRANSIENT)
        varying = cycle.min(axis=0) ^ cycle.max(axis=0)
        alike = (ends.periods > 0) & (ends.varying == varying)[:, self._shared].all(axis=1)
        for run in np.flatnonzero(alike):
            if self._course(self._follower.cycle(ends.smallest[run], ends.periods[run])) == course:
                return True
        return False if ends.periods.all() else None


def fates_of(circuits: Sequence[Circuit], runs: Sequence[Run]) -> Fates:
    """For the first model and a later one, whose rows are aligned."""
    shared = sorted(set(circuits[0].present) & set(circuits[1].present))
    old, new = (_Side(circuit, run, shared) for circuit, run in zip(circuits, runs, strict=True))
    fates: dict[tuple[bool | None, bool | None], list[Fate]] = defaultdict(list)
    for course, cycle in (old.cycles | new.cycles).items():
        means = {circuits[0].nodes[row]: float(cycle[:, row].mean()) for row in shared}
        seen = cycle[:, shared]
        length = next(
            k for k in range(1, len(seen) + 1) if (np.roll(seen, k, axis=0) == seen).all()
        )
        fate = Fate(length, means, summed(old.shares[course]), summed(new.shares[course]))
        fates[old.has(course, cycle), new.has(course, cycle)].append(fate)
    kept, lost, gained = (tuple(fates[key]) for key in ((True, True), (True, False), (False, True)))
    return Fates(kept, lost, gained, old.complete and new.complete)
