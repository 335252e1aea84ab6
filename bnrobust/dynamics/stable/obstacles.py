"""Why can a goal not come to rest within a trap space? A short reason defeats many sets at once."""

from __future__ import annotations

from collections.abc import Sequence

import clingo

from ..compiled.rate_diagrams import RateDiagram
from .encoding import Encoding, switch
from .solving import models_of, solving
from .subspaces import Literals, Rule, bits_in

_MOST_CONFLICTS = 2000


class Obstacles:
    """Asks for a trap space where the goal holds, with each half of each rule as an assumption."""

    def __init__(self, rules: Sequence[Rule], goal: RateDiagram) -> None:
        self._control = clingo.Control([f"--solve-limit={_MOST_CONFLICTS}"])
        self._control.enable_cleanup = self._control.enable_enumeration_assumption = False
        with self._control.backend() as backend:
            encoding = Encoding(backend, len(rules))
            self._is_ruled = [
                switch(backend, clingo.TruthValue.Free) for _ in range(2 * len(rules))
            ]
            for bit, atom in enumerate(self._is_ruled):
                encoding.add_flip(backend, bit >> 1, bit & 1, rules[bit >> 1].sides[bit & 1], atom)
            backend.add_rule([], [encoding.reaches(backend, goal, False)])
        self._has = [-own[1 - value] for own in encoding.may for value in (0, 1)]

    def within(self, space: Literals, fixed: Literals, free: Literals) -> tuple[Literals, Literals]:
        """Return a few of the literals of a minimal trap space, and a few of those that it leaves free.

        The goal must vary there. Where the former hold, it cannot rest unless one of the latter is fixed.
        """
        order = (self._has[bit] for own in (space & ~fixed, fixed) for bit in bits_in(own))
        assumed = [*(self._is_ruled[bit] for bit in bits_in(free)), *order]
        with solving(self._control, assumed) as search:
            is_impossible = next(models_of(search), None) is None and search.get().unsatisfiable
            needed = set(search.core() if is_impossible else assumed)
        kept = sum(1 << bit for bit in bits_in(space) if self._has[bit] in needed)
        return kept, sum(1 << bit for bit in bits_in(free) if self._is_ruled[bit] in needed)
