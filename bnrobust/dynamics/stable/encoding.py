"""Trap spaces as a logic program.

Each row has an atom for each value that it may have. A subspace is a trap space if no path of a
row's diagram within it leads to a flip that leaves it.
"""

from __future__ import annotations

from collections.abc import ItemsView, Sequence
from functools import lru_cache

import clingo

from ..compiled.rate_diagrams import Branches, RateDiagram
from .subspaces import Literals, Outcome, literal, values_in

Cube = ItemsView[int, int]
"""Places among a diagram's rows, each with its value."""
_MOST_PATHS = 32
"""A diagram with more paths is not written as clauses."""


class Encoding:
    def __init__(self, backend: clingo.Backend, rows: int) -> None:
        symbols = (clingo.Function("may", [clingo.Number(k)]) for k in range(2 * rows))
        atoms = [backend.add_atom(one) for one in symbols]
        self.may = list(zip(atoms[::2], atoms[1::2], strict=True))
        for own in self.may:
            backend.add_rule(own, choice=True)
            backend.add_rule([], [-atom for atom in own])

    def reaches(
        self, backend: clingo.Backend, diagram: RateDiagram, is_positive: bool, *guard: int
    ) -> int:
        """Return an atom that holds if the subspace has a state where the diagram is above 0, or is 0."""
        atoms, root = list[int](), backend.add_atom()

        def lead(atom: int, child: int, *body: int) -> None:
            if child >= 0:
                backend.add_rule([atom], [*body, atoms[child]])
            elif (diagram.leaves[~child] > 0) == is_positive:
                backend.add_rule([atom], [*guard, *body])

        for place, *children in diagram.branches:
            atoms.append(backend.add_atom())
            for value, child in enumerate(children):
                lead(atoms[-1], child, self.may[diagram.rows[place]][value])
        lead(root, diagram.root)
        return root

    def add_flip(
        self, backend: clingo.Backend, row: int, value: int, side: RateDiagram, *guard: int
    ) -> None:
        """Let a row have its other value too, wherever it can leave this one, if the guard holds.

        `side` is its diagram with this value filled in. A guard is often off, and clauses then cost
        the solver nothing, whereas it would still have to assign an atom for each branch.
        """
        stays = -self.may[row][1 - value]
        cubes = _implicants(side.branches, side.root, side.leaves) if guard else None
        if cubes is None:
            backend.add_rule([], [self.reaches(backend, side, True, *guard), stays])
        for cube in cubes or ():
            allowed = [self.may[side.rows[place]][bit] for place, bit in cube]
            backend.add_rule([], [*guard, stays, *allowed])

    def add_flips(
        self, backend: clingo.Backend, row: int, sides: Sequence[RateDiagram], *guard: int
    ) -> None:
        for value, side in enumerate(sides):
            self.add_flip(backend, row, value, side, *guard)


@lru_cache(maxsize=4096)
def _implicants(branches: Branches, root: int, leaves: tuple[float, ...]) -> list[Cube] | None:
    """Return prime implicants that cover a diagram, or None if it has many paths."""
    places = tuple(range(1 + max((place for place, _, _ in branches), default=-1)))
    paths: dict[int, list[Literals]] = {~k: [0] * (leaf > 0) for k, leaf in enumerate(leaves)}
    for number, (place, *children) in enumerate(branches):
        paths[number] = [
            path | literal(place, bit) for bit in (0, 1) for path in paths[children[bit]]
        ]
        if len(paths[number]) > _MOST_PATHS:
            return None
    zero = Outcome(RateDiagram(places, branches, root, leaves), False)
    return [values_in(cube).items() for cube in dict.fromkeys(map(zero.barred_by, paths[root]))]


def switch(backend: clingo.Backend, value: clingo.TruthValue = clingo.TruthValue.False_) -> int:
    """Return an atom that is set from outside the program."""
    atom = backend.add_atom()
    backend.add_external(atom, value)
    return atom
