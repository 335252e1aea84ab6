"""Do some fixed values force a goal? The answer is a proof, or a counterexample for many other sets.

Spreading the values settles most sets. For the others the solver gives one minimal trap space after
another. Where the goal holds in one, a few of its literals keep the goal by themselves, and all
further trap spaces must contradict those.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from ..compiled.rate_diagrams import RateDiagram
from .obstacles import Obstacles
from .search import OutOfBudget, TrapSpace, TrapSpaceSolver
from .subspaces import (
    Literals,
    Outcome,
    Rule,
    bits_in,
    both_values,
    opposites,
    spread,
    trap_space_around,
    values_in,
)

_MOST_CONFLICTS = 100_000
"""For one set. That takes seconds."""
_WORK_A_SET, _WORK_A_MODEL, _ROWS_A_UNIT = 8, 24, 3


class Counterexample(NamedTuple):
    """A trap space that defeats every set which has all that it needs, and nothing that it forbids."""

    needs: Literals
    forbids: Literals


class Spreading(NamedTuple):
    held: Literals
    """The fixed values, and those that the start keeps."""
    known: Literals
    before: Mapping[int, Literals]
    """For each row that follows from them, in their order, what was known before it."""
    paths: Mapping[int, Literals]
    """What lets the start reach each literal that it does not have."""


class Forcing:
    """A network and a goal. With a start, only the trap spaces within the one around it count."""

    def __init__(
        self, diagrams: Sequence[RateDiagram], goal: RateDiagram, start: Literals, budget: int
    ) -> None:
        """Prepare the rules for spreading. The solver is built only if a set needs it."""
        self.rules = [Rule(*one) for one in enumerate(diagrams)]
        self.goal, self.start, self.work_left = goal, start, budget
        self.holds, self.fails = Outcome(goal, True), Outcome(goal, False)
        self.targets: list[list[int]] = [[] for _ in diagrams]
        for row, rule in enumerate(self.rules):
            for regulator in rule.regulators:
                self.targets[regulator].append(row)
        self._constants = [
            row for row, one in enumerate(self.rules) if one.settles_at(0) is not None
        ]

    @cached_property
    def _solver(self) -> TrapSpaceSolver:
        diagrams = [one.diagram for one in self.rules]
        return TrapSpaceSolver(diagrams, avoided=self.goal, conflicts=_MOST_CONFLICTS)

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self.rules, self.goal)

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise OutOfBudget

    def spend_on_spreading(self) -> None:
        self.spend(_WORK_A_SET + len(self.rules) // _ROWS_A_UNIT)

    def spend_on_a_trap_space(self) -> None:
        self.spend(_WORK_A_MODEL + len(self.rules) // _ROWS_A_UNIT)

    def spreading(self, fixed: Literals, from_start: bool = True) -> Spreading:
        rules, targets = self.rules, self.targets
        if self.start and from_start:
            held, paths = trap_space_around(rules, targets, self.start, fixed)
            return Spreading(held, *spread(rules, targets, held, range(len(rules))), paths)
        rows = (target for row in values_in(fixed) for target in targets[row])
        found = spread(rules, targets, fixed, (*rows, *self._constants))
        return Spreading(fixed, *found, {})

    @contextmanager
    def _defeat(self, fixed: Literals) -> Iterator[tuple[TrapSpace, Spreading] | None]:
        """Give a trap space that shows that these values do not force the goal, or None if they do.

        It is minimal, or else the goal fails in all of it.
        """
        found = self.spreading(fixed)
        self.spend_on_spreading()
        known, goal_rows = found.known, self.goal.rows
        if self.fails.path(known) is None or self.holds.path(known) is None:
            yield None if self.fails.path(known) is None else (TrapSpace(known), found)
            return
        with self._solver.trap_spaces(known, values_in(fixed)) as spaces:
            for space in spaces:
                self.spend_on_a_trap_space()
                if self.fails.path(space.on(goal_rows)) is not None:
                    yield space, found
                    return
                ends = self.fails.barred_by(space.on(goal_rows), known)
                space.exclude(upheld(self.rules, ends, space, known)[0])
        yield None

    def counterexample(self, fixed: Literals) -> Counterexample | None:
        """Return what it takes to defeat these values, or None if they force the goal."""
        with self._defeat(fixed) as defeat:
            if defeat is None:
                return None
            (space, found), free = defeat, 0
            if self.holds.path(space.on(self.goal.rows)) is None:
                kept = self.holds.barred_by(space.on(self.goal.rows), fixed)
            else:
                kept, free = self._oscillation(space)
                self.spend_on_a_trap_space()
                kept, free = self._obstacles.within(kept, kept & fixed, free)
            kept, needs = upheld(self.rules, kept, space, fixed)
        # The start must still be able to reach those literals.
        pending = list(bits_in(kept)) if self.start else []
        for bit in pending:
            needs |= 1 << bit & fixed if self.start >> (bit ^ 1) & 1 else 0
            pending += bits_in(further := found.paths.get(bit, 0) & ~kept)
            kept |= further
        return Counterexample(needs, opposites(kept) | free)

    def _oscillation(self, space: TrapSpace) -> tuple[Literals, Literals]:
        """Return the fixed literals and the free rows that keep the goal varying in a minimal trap space."""
        pending, kept, free = list(self.goal.rows), 0, 0
        for row in pending:
            if own := space.on([row]) & both_values(row):
                kept |= own
            elif not free & both_values(row):
                free |= both_values(row)
                pending += self.rules[row].regulators
        return kept, free


def upheld(
    rules: Sequence[Rule], kept: Literals, space: TrapSpace, given: Literals
) -> tuple[Literals, Literals]:
    """Add literals of a trap space until they keep one another.

    Return them, and those of the `given` ones that the others do not keep.
    """
    pending, needs = list(bits_in(kept)), 0
    for bit in pending:
        rule = rules[bit >> 1]
        if (leaves := rule.leaves[bit & 1]).path(kept) is None:
            continue
        if given >> bit & 1:
            needs |= 1 << bit
        else:
            further = leaves.barred_by(space.on(rule.regulators), kept | given) & ~kept
            pending += bits_in(further)
            kept |= further
    return kept, needs
