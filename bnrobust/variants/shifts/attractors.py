"""Which attractors a variant keeps, loses and gains, on the nodes that both models have.

Each listed attractor is looked for in the other model by running it there, so that the answer holds
even if the other model has too many to list.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...dynamics.estimates import Value, summed
from ...dynamics.long_run import limits
from ...dynamics.long_run.analysis import Run
from ...dynamics.long_run.cycles import Follower
from ...dynamics.states import States

_MOST_FREE_NODES = 10


@dataclass(frozen=True, slots=True)
class MatchedAttractor:
    """An attractor on the nodes that both models have.

    Attributes
    ----------
    length : int or None
        Its number of states there, or None for a trap space.
    mean_state : mapping
    share_before, share_after : Value or None
        Its basin shares. One is None where it is not listed.
    recovery_before, recovery_after : Value or None
        For the fates: its recovery from a flip of a node that both models have.
    name : str or None
        That of a stored state or phenotype, in the first model that has the attractor.
    """

    length: int | None
    mean_state: Mapping[str, float]
    share_before: Value | None
    share_after: Value | None
    recovery_before: Value | None = None
    recovery_after: Value | None = None
    name: str | None = field(default=None, repr=False)


@dataclass(frozen=True, slots=True)
class AttractorChanges:
    """The attractors that a variant keeps, loses and gains.

    Attributes
    ----------
    kept, lost, gained : tuple of MatchedAttractor
    complete : bool
        Unless this holds they are only those that the two reports list, and their numbers say
        nothing of the whole.
    count_before, count_after : int or None
        The two models' numbers of attractors, where those are proven.
    undecided : tuple of MatchedAttractor
        Those that one model has, and that could be neither found in the other nor ruled out.
    """

    kept: tuple[MatchedAttractor, ...]
    lost: tuple[MatchedAttractor, ...]
    gained: tuple[MatchedAttractor, ...]
    complete: bool
    count_before: int | None = None
    count_after: int | None = None
    undecided: tuple[MatchedAttractor, ...] = ()

    @classmethod
    def of(
        cls,
        found: Sequence[tuple[bool | None, bool | None, MatchedAttractor]],
        complete: bool,
        counts: Sequence[int | None],
    ) -> AttractorChanges:
        """Sort attractors, each given with whether the first model has it and whether the later one does."""
        kept, lost, gained = (
            tuple(one for old, new, one in found if (old, new) == wanted)
            for wanted in ((True, True), (True, False), (False, True))
        )
        undecided = tuple(one for old, new, one in found if None in (old, new))
        return cls(kept, lost, gained, complete, counts[0], counts[1], undecided)


def completions(state: States, shared: list[int], own: list[int]) -> States | None:
    """Return the state's shared rows with each setting of a model's own, unless those are too many."""
    if len(own) > _MOST_FREE_NODES:
        return None
    settings = np.arange(2 ** len(own))[:, None] >> np.arange(len(own)) & 1
    states = np.zeros((len(settings), len(state)), np.uint8)
    states[:, shared], states[:, own] = state[shared], settings
    return states


Trajectory = frozenset[bytes]
"""A cycle's steps on the shared nodes."""


class _Side:
    def __init__(self, run: Run, shared: list[int]) -> None:
        """Group a long run's listed cycles by their trajectories on the shared nodes."""
        self._follower, self._shared = Follower(run.circuit), shared
        self._own = sorted(set(run.circuit.present) - set(shared))
        self.cycles: dict[Trajectory, States] = {}
        self.shares: dict[Trajectory, list[Value]] = defaultdict(list)
        basins = run.basins
        self.names: dict[Trajectory, str | None] = {}
        for place, listed in zip(
            basins.ranking() if basins else (), run.result.attractors, strict=True
        ):
            assert basins is not None
            cycle = self._follower.cycle(
                basins.ends.smallest[place], basins.ends.periods[place]
            ).states
            self.cycles.setdefault(self._trajectory(cycle), cycle)
            self.names.setdefault(self._trajectory(cycle), listed.name)
            self.shares[self._trajectory(cycle)].append(basins.shares[place])
        self.complete = run.result.attractor_count == len(run.result.attractors)

    def _trajectory(self, cycle: States) -> Trajectory:
        seen = cycle[:, self._shared]
        return frozenset(step.tobytes() for step in np.hstack([seen, np.roll(seen, -1, axis=0)]))

    def has(self, trajectory: Trajectory, cycle: States) -> bool | None:
        """Tell whether this model has such a cycle, or return None if that cannot be told."""
        if trajectory in self.cycles or self.complete:
            return trajectory in self.cycles
        # If it has, then the first state is on that cycle, with some setting of its own nodes.
        if (states := completions(cycle[0], self._shared, self._own)) is None:
            return None
        ends = self._follower.ends(states, limits.MAX_TRANSIENT)
        varying = cycle.min(axis=0) ^ cycle.max(axis=0)
        alike = (ends.periods > 0) & (ends.varying == varying)[:, self._shared].all(axis=1)
        for run in np.flatnonzero(alike):
            if (
                self._trajectory(self._follower.cycle(ends.smallest[run], ends.periods[run]).states)
                == trajectory
            ):
                return True
        return False if ends.periods.all() else None


def cycle_changes(runs: Sequence[Run]) -> AttractorChanges:
    """Match the cycles of the first model and a later one, whose rows are aligned."""
    shared = sorted(set(runs[0].circuit.present) & set(runs[1].circuit.present))
    old, new = (_Side(run, shared) for run in runs)
    found = []
    for trajectory, cycle in (old.cycles | new.cycles).items():
        means = {runs[0].circuit.nodes[row]: float(cycle[:, row].mean()) for row in shared}
        seen = cycle[:, shared]
        length = next(
            k for k in range(1, len(seen) + 1) if (np.roll(seen, k, axis=0) == seen).all()
        )
        before, after = (summed(side.shares[trajectory]) for side in (old, new))
        name = old.names.get(trajectory) or new.names.get(trajectory)
        one = MatchedAttractor(length, means, before, after, name=name)
        found.append((old.has(trajectory, cycle), new.has(trajectory, cycle), one))
    return AttractorChanges.of(
        found, old.complete and new.complete, [run.result.attractor_count for run in runs]
    )
