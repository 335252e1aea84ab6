"""Find all minimal control sets, size by size.

A set that fails has a counterexample, and any larger set that works must spoil it. So only the few
moves that do so are added. The last move of a set must spoil all known counterexamples at once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from ...dynamics.stable.forcing import Forcing
from ...dynamics.stable.subspaces import Literals, bits_in
from ...support.progress import tracked
from . import limits

Moves = int
"""A set of moves, with a bit for the place of each."""


class Move(NamedTuple):
    """A species at a level."""

    species: str
    level: int
    literals: Literals


def _subsets(moves: Moves) -> Iterator[Moves]:
    subset = moves
    while subset:
        yield subset
        subset = subset - 1 & moves
    yield 0


class Search:
    """`found` and `complete_up_to` stay right if `run` is stopped."""

    def __init__(self, forcing: Forcing, moves: Sequence[Move]) -> None:
        self._forcing, self._moves = forcing, moves
        self._found, self.complete_up_to = set[Moves](), -1
        self._spoilers: dict[Moves, list[Moves]] = defaultdict(list)
        """By the moves that a counterexample needs, the moves that spoil it."""
        self._with_literal, of_species = defaultdict[int, Moves](int), defaultdict[str, Moves](int)
        for place, move in enumerate(moves):
            of_species[move.species] |= 1 << place
            for bit in bits_in(move.literals):
                self._with_literal[bit] |= 1 << place
        self._rivals = [of_species[move.species] for move in moves]

    @property
    def found(self) -> list[list[Move]]:
        places = sorted((one.bit_count(), *bits_in(one)) for one in self._found)
        return [[self._moves[place] for place in own[1:]] for own in places]

    def run(self, max_size: int) -> None:
        """Search the sets of each size in turn. Raises OutOfBudget."""
        self._judge(0)
        failed, self.complete_up_to = [] if self._found else [0], 0
        while failed and self.complete_up_to < max_size:
            size, judged = self.complete_up_to + 1, set[Moves]()
            for moves in tracked(failed, f"Sets of {size}"):
                self._complete(moves, judged)
            self.complete_up_to = size
            failed = self._widened(failed) if size < max_size else []
        self.complete_up_to = max_size

    def _moves_with(self, literals: Literals) -> Moves:
        return reduce(or_, map(self._with_literal.__getitem__, bits_in(literals)), 0)

    def _judge(self, moves: Moves) -> tuple[Moves, Moves] | None:
        """Record a control set, or else record and return a counterexample's needs and spoilers."""
        fixed = sum(self._moves[place].literals for place in bits_in(moves))
        if (found := self._forcing.counterexample(fixed)) is None:
            self._found.add(moves)
            return None
        needs, spoilers = self._moves_with(found.needs) & moves, self._moves_with(found.forbids)
        self._spoilers[needs].append(spoilers)
        return needs, spoilers

    def _against(self, moves: Moves, needed: Moves = 0) -> list[Moves]:
        """Return the spoilers of the known counterexamples to these moves that need certain ones."""
        every = [self._spoilers.get(one | needed, ()) for one in _subsets(moves & ~needed)]
        self._forcing.spend(
            1 + (8 * len(every) + sum(map(len, every))) // limits.COUNTEREXAMPLES_A_UNIT
        )
        return [one for own in every for one in own if not one & moves]

    def _unused(self, moves: Moves) -> Moves:
        return ~reduce(or_, map(self._rivals.__getitem__, bits_in(moves)), 0)

    def _has_control_set(self, moves: Moves) -> bool:
        return not self._found.isdisjoint(_subsets(moves))

    def _complete(self, moves: Moves, judged: set[Moves]) -> None:
        """Find each move that makes a control set of these."""
        left = reduce(and_, self._against(moves)) & self._unused(moves)
        while left:
            last, left = left & -left, left & left - 1
            if (whole := moves | last) not in judged:
                judged.add(whole)
                is_open = not (self._against(whole, last) or self._has_control_set(whole))
                if is_open and (new := self._judge(whole)) and not new[0] & last:
                    left &= new[1]

    def _widened(self, failed: Sequence[Moves]) -> list[Moves]:
        """Return the sets with one more move, from which all larger control sets can be built."""
        wider = set[Moves]()
        for moves in failed:
            unused = self._unused(moves)
            fewest = min((one & unused for one in self._against(moves)), key=int.bit_count)
            self._forcing.spend(fewest.bit_count())
            wider.update(moves | 1 << place for place in bits_in(fewest))
        return sorted(one for one in wider if not self._has_control_set(one))
