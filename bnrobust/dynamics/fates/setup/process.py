"""A Markov chain with its start, its protocol and its time: all that the engines of the fates need."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled.kinetics import Kinetics
from ...compiled.rate_diagrams import NEVER, TABLE_WIDTH
from ...native.cells.lanes import Lanes
from ...native.cells.starts import Starts
from ...native.network import Hashes, Network, hash_states
from ...native.proofs.trap_spaces import Prover, trap_spaces_around
from ...states import FREE, StartDistribution, States
from .. import limits
from .protocol import Edit, Phase, Step, arms_of

_NOTHING_KNOWN = np.zeros(0, np.uint64)
"""Only a proof of minimality needs the table of known spaces, which is slow to clear."""


class Arm(NamedTuple):
    """The cells in which the same doses have taken effect: their share, and each phase's process."""

    share: float
    phases: list[tuple[Phase, MarkovProcess]]


@dataclass(frozen=True)
class MarkovProcess:
    """A Markov chain with its start. It holds no model, and so travels to a worker at little cost.

    A column is a row, or after the rows an observer.
    """

    kinetics: Kinetics
    start: StartDistribution
    steps: tuple[Step, ...] = ()
    time: float | None = None
    """When the cells are read, or None for the limit."""
    held: frozenset[int] = frozenset()
    """The rows that an edit has fixed for good."""
    read: tuple[int, ...] = ()
    """The only columns whose values are wanted, if not all are."""

    @cached_property
    def arms(self) -> list[Arm]:
        def process_of(phase: Phase) -> MarkovProcess:
            own = MarkovProcess(phase.kinetics, self.start, held=phase.held)
            if phase.kinetics is self.kinetics:
                vars(own)["network"] = self.network
            return own

        return [
            Arm(share, [(phase, process_of(phase)) for phase in phases])
            for share, phases in arms_of(self.kinetics, self.steps, self.held)
        ]

    @property
    def columns(self) -> NDArray[np.int64]:
        return np.arange(self.rows + len(self.kinetics.observers))

    @cached_property
    def network(self) -> Network:
        return Network.of(self.kinetics)

    @cached_property
    def lanes(self) -> Lanes | None:
        """The layout in which many runs take their events together, if there is one."""
        return Lanes.of(self.kinetics) if self.network.general is None else None

    @cached_property
    def event_cost(self) -> int:
        """What an event costs, where that of a network with no wide rule costs 1."""
        wide = (one for one in self.kinetics.diagrams if len(one.rows) > TABLE_WIDTH)
        lookups = sum(
            len(one.rows) * (1 + one.mean_depth / limits.BRANCHES_AN_EVENT) for one in wide
        )
        return 1 + int(lookups / max(self.rows, 1))

    @cached_property
    def starts(self) -> Starts:
        return Starts.of(self.start)

    @cached_property
    def certain(self) -> dict[int, int]:
        """The columns whose long-run value follows from the start without any run."""
        bound = self.trap_spaces(self.start.subspace()[None], percolate=True)[0]
        return {column: int(bound[column]) for column in np.flatnonzero(bound != FREE).tolist()}

    def __getstate__(self) -> dict[str, object]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @property
    def rows(self) -> int:
        return len(self.kinetics.diagrams)

    def starting(self, start: StartDistribution) -> MarkovProcess:
        if start is self.start:
            return self
        other = replace(self, start=start)
        vars(other)["network"] = self.network
        return other

    def trap_spaces(self, spaces: States, percolate: bool = False) -> States:
        """Return the smallest trap space around each subspace or state, by column."""
        if noisy := [row for rows in self.kinetics.noisy_species for row in rows]:
            spaces = spaces.copy()
            spaces[:, noisy] = FREE
        percolate = percolate and self.kinetics.scheme.is_fair and not noisy
        return trap_spaces_around(
            self.network,
            Prover.of(self.network, _NOTHING_KNOWN),
            np.ascontiguousarray(spaces),
            percolate,
        )

    def hashes_of_trap_spaces(self, states: States) -> Hashes:
        """Return for each state the hash of the smallest trap space around it."""
        return hash_states(np.ascontiguousarray(self.trap_spaces(states)[:, : self.rows]))

    def edited(self, edit: Edit) -> MarkovProcess:
        holds, replaced, steps = edit
        kinetics, start = self.kinetics.edited(holds, replaced), self.start.holding(holds.nodes)
        return MarkovProcess(
            kinetics, start, (*steps, *self.steps), self.time, self.held.union(holds.nodes)
        )

    def value_if_held(self, column: int, held: Mapping[int, int]) -> int | None:
        """Return the value that holding these rows gives a column outright, if it does."""
        if column < self.rows:
            return held.get(column)
        observer = self.kinetics.observers[column - self.rows].restricted(held)
        return None if observer.rows else int(observer.leaves[0])

    def upstream_of(self, columns: Iterable[int]) -> set[int]:
        """Return the rows that can affect these columns, at any step."""
        others = (one for step in self.steps for one in step.edit.replaced.items())
        return self.kinetics.upstream_of(columns, others)

    def digest(self) -> bytes:
        """Return bytes that are the same for the same process, in any run of the program."""
        draws = [
            (d.rows.tolist(), d.stream, d.settings.states.tobytes(), d.settings.weights.tobytes())
            for d in self.start.draws
        ]
        start = self.start.certain.tobytes(), self.start.missing, draws
        return ascii((self.kinetics, start, self.steps, self.time)).encode()

    def observing(self, columns: Sequence[int]) -> MarkovProcess:
        """Return the process without the rows that cannot act on these columns."""
        kept = self.upstream_of(columns)
        diagrams = tuple(
            one if row in kept else NEVER for row, one in enumerate(self.kinetics.diagrams)
        )
        idle = {row: 0 for row in range(self.rows) if row not in kept}
        order = self.kinetics.order.without(idle)
        kinetics = replace(self.kinetics, diagrams=diagrams, order=order)
        return replace(
            self,
            kinetics=kinetics,
            start=self.start.holding(idle),
            read=tuple(dict.fromkeys(columns)),
        )
