"""After which of many changes, each to one rule, do some fixed values no longer force a goal?

The solver chooses the change too. A trap space that it gives either defeats the values, or shows
literals that keep the goal. Most such findings hold for many changes, and a defeat for many sets.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import clingo

from ...support.interrupts import interruptibly
from .encoding import Encoding, switch
from .forcing import Forcing, upheld
from .search import OutOfBudget, TrapSpace
from .subspaces import Literals, Rule, bits_in, both_values, opposites, trap_space_around

_MOST_CONFLICTS = 1_000_000
_FEWEST_ATOMS = ["--heuristic=Domain", "--dom-mod=5,16", "--enum-mode=record", "--models=0"]
_LEVEL_OF_THE_GOAL, _LEVEL_OF_THE_CHANGE = 9, 10
"""The solver decides these before the trap space, which is then minimal for that change."""
_BRANCHES_A_SOLVER = 1000
"""Every change slows the solver a little, even where it is not chosen."""


class Change(NamedTuple):
    row: int
    rule: Rule
    """It has no regulator that the row did not have."""


Changes = int
"""A set of changes, with a bit for the place of each."""


class _Finding(NamedTuple):
    """After these changes some literals keep one another, where the needed ones are held."""

    literals: Literals
    needs: Literals
    forbids: Literals
    changes: Changes

    def applies(self, held: Literals) -> bool:
        return not (self.needs & ~held or self.forbids & held)


class ChangedRules:
    """Changes go by their place. Those of one row are next to each other."""

    def __init__(self, forcing: Forcing, changes: Sequence[Change]) -> None:
        """Deal the changes among several solvers, and keep the changes to one rule together."""
        self._forcing, self._changes = forcing, changes
        self._defeats: list[_Finding] = []
        self._of_row = defaultdict[int, Changes](int)
        for place, change in enumerate(changes):
            self._of_row[change.row] |= 1 << place
        self._known: dict[tuple[int, Literals], Changes] = {}
        self._reads = [sum(map(both_values, one.regulators)) for one in forcing.rules]
        groups, size = [0], 0
        for own in self._of_row.values():
            if size > _BRANCHES_A_SOLVER:
                groups, size = [*groups, 0], 0
            groups[-1] |= own
            size += sum(len(changes[place].rule.diagram.branches) + 1 for place in bits_in(own))
        self._solvers = {
            own: _Solver(forcing, {k: changes[k] for k in bits_in(own)}) for own in groups
        }

    def breaking(self, fixed: Literals, rows: Collection[int]) -> list[int]:
        """Return the changes to these rows after which the values fail. Raises OutOfBudget.

        Handing a trap space over from clingo's own thread takes longer than finding it. So the whole
        search runs in one thread of ours, while this one listens for Ctrl-C.
        """
        try:
            return interruptibly(self._breaking, fixed, rows)
        except KeyboardInterrupt:
            for solver in self._solvers.values():
                solver.control.interrupt()
            raise

    def _breaking(self, fixed: Literals, rows: Collection[int]) -> list[int]:
        every, found = sum(self._of_row.get(row, 0) for row in rows), 0
        for held, changes in self._by_held_values(fixed, every).items():
            for one in self._defeats:
                found |= one.changes & changes if one.applies(held) else 0
            keepers: list[_Finding] = []
            for own, solver in self._solvers.items():
                if left := changes & own & ~found:
                    found |= self._searched(solver, fixed, held, left, keepers)
        return list(bits_in(found))

    def _by_held_values(self, fixed: Literals, changes: Changes) -> dict[Literals, Changes]:
        """Group the changes by the values that are fixed, or that the start keeps after them."""
        forcing, groups = self._forcing, defaultdict[Literals, Changes](int)
        if not forcing.start:
            return {fixed: changes}
        for place in bits_in(changes):
            forcing.spend_on_spreading()
            held, _ = trap_space_around(self._rules(place), forcing.targets, forcing.start, fixed)
            groups[held] |= 1 << place
        return groups

    def _rules(self, place: int) -> list[Rule]:
        rules = list(self._forcing.rules)
        rules[self._changes[place].row] = self._changes[place].rule
        return rules

    def _searched(
        self,
        solver: _Solver,
        fixed: Literals,
        held: Literals,
        changes: Changes,
        keepers: list[_Finding],
    ) -> Changes:
        """Return those of a solver's changes that break the values. `keepers` gains what keeps the goal."""
        forcing = self._forcing
        left = changes
        unused = [one for one in keepers if one.changes & changes]
        for place, space in solver.trap_spaces(fixed, held, left):
            forcing.spend_on_a_trap_space()
            ends = space.on(forcing.goal.rows)
            if forcing.fails.path(ends) is None:
                keepers.append(
                    self._finding(forcing.fails.barred_by(ends, held), space, held, place)
                )
                for one in (*unused, keepers[-1]):
                    solver.exclude(one.literals & ~held, left & ~one.changes)
                unused = []
                continue
            broken = 1 << place
            if forcing.holds.path(ends) is None:
                self._defeats.append(
                    self._finding(forcing.holds.barred_by(ends, held), space, held, place)
                )
                broken = self._defeats[-1].changes & left
            solver.drop(broken)
            left &= ~broken
        return changes & ~left

    def _finding(self, ends: Literals, space: TrapSpace, held: Literals, place: int) -> _Finding:
        """Add literals to those that decide the goal until they keep one another, after one change."""
        literals, needs = upheld(self._rules(place), ends, space, held)
        needs, changes = needs | literals & held, -1
        for bit in bits_in(literals & ~needs):
            changes &= self._keeping(bit, literals & self._reads[bit >> 1])
        return _Finding(literals, needs, opposites(literals), changes)

    def _keeping(self, bit: int, literals: Literals) -> Changes:
        """Return the changes after which these literals keep that one."""
        if (bit, literals) not in self._known:
            row, value = divmod(bit, 2)
            own = self._of_row.get(row, 0)
            others = ~own if self._forcing.rules[row].leaves[value].path(literals) is None else 0
            self._known[bit, literals] = others | sum(
                1 << place
                for place in bits_in(own)
                if self._changes[place].rule.leaves[value].path(literals) is None
            )
        return self._known[bit, literals]


class _Program(NamedTuple):
    may: list[int]
    is_fixed: list[int]
    is_chosen: dict[int, int]
    digits: list[int]
    """These spell the place of the chosen change, which is then quick to read."""


class _Solver:
    """The minimal trap spaces after any one of some changes."""

    def __init__(self, forcing: Forcing, changes: dict[int, Change]) -> None:
        self._forcing, self.changes = forcing, changes
        self.control = clingo.Control([*_FEWEST_ATOMS, f"--solve-limit={_MOST_CONFLICTS}"])
        self.control.enable_cleanup = False

    @cached_property
    def _program(self) -> _Program:
        """Encode each row's rule, and each change as one that may take its place."""
        rules = self._forcing.rules
        with self.control.backend() as backend:
            encoding = Encoding(backend, len(rules))
            is_fixed = [switch(backend, clingo.TruthValue.Free) for _ in rules]
            is_changed = [backend.add_atom() for _ in rules]
            digits = [backend.add_atom() for _ in range(max(self.changes).bit_length())]
            chosen = {place: switch(backend, clingo.TruthValue.Free) for place in self.changes}
            for place, (row, rule) in self.changes.items():
                encoding.add_flips(backend, row, rule.sides, chosen[place])
                for atom in (is_changed[row], *(digits[bit] for bit in bits_in(place))):
                    backend.add_rule([atom], [chosen[place]])
                backend.add_heuristic(
                    chosen[place], clingo.HeuristicType.True_, _LEVEL_OF_THE_CHANGE, 1, []
                )
            for row, rule in enumerate(rules):
                encoding.add_flips(backend, row, rule.sides, -is_fixed[row], -is_changed[row])
            backend.add_rule([], [-atom for atom in chosen.values()])
            backend.add_weight_rule([], 2, [(atom, 1) for atom in chosen.values()])
            can_hold = encoding.reaches(backend, self._forcing.goal, True)
            backend.add_heuristic(can_hold, clingo.HeuristicType.False_, _LEVEL_OF_THE_GOAL, 1, [])
        return _Program([atom for own in encoding.may for atom in own], is_fixed, chosen, digits)

    def exclude(self, literals: Literals, unless: Changes) -> None:
        """Have all further trap spaces contradict one of these literals, but for some changes."""
        clause = [-self._program.may[bit] for bit in bits_in(literals)]
        self._search.add_clause(
            [*clause, *map(self._program.is_chosen.__getitem__, bits_in(unless))]
        )

    def drop(self, changes: Changes) -> None:
        for place in bits_in(changes):
            self._search.add_clause([-self._program.is_chosen[place]])

    def trap_spaces(
        self, fixed: Literals, held: Literals, changes: Changes
    ) -> Iterator[tuple[int, TrapSpace]]:
        """Yield changes with minimal trap spaces, until all are excluded. Raises OutOfBudget."""
        may, is_fixed, is_chosen, digits = self._program
        assumed = [atom if fixed >> 2 * row & 3 else -atom for row, atom in enumerate(is_fixed)]
        assumed += [-atom for place, atom in is_chosen.items() if not changes >> place & 1]
        assumed += [-may[bit ^ 1] for bit in bits_in(held)]
        with self.control.solve(assumed, yield_=True) as search:
            for model in search:
                self._search = model.context
                place = sum(model.is_true(atom) << bit for bit, atom in enumerate(digits))
                yield place, TrapSpace(held, model, may)
            if not search.get().exhausted:
                raise OutOfBudget
