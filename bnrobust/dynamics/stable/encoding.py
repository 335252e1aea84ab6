"""Trap spaces as a logic program.

Each row has an atom for each value that it may have. A subspace is a trap space if no path of a
row's diagram within it leads to a flip that leaves it.
"""

from __future__ import annotations

from collections.abc import Sequence

import clingo

from ..compiled.rate_diagrams import RateDiagram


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

        `side` is its diagram with this value filled in.
        """
        flips = self.reaches(backend, side, True, *guard)
        backend.add_rule([], [flips, -self.may[row][1 - value]])

    def add_flips(
        self, backend: clingo.Backend, row: int, sides: Sequence[RateDiagram], *guard: int
    ) -> None:
        for value, side in enumerate(sides):
            self.add_flip(backend, row, value, side, *guard)


def switch(backend: clingo.Backend, value: clingo.TruthValue = clingo.TruthValue.False_) -> int:
    """Return an atom that is set from outside the program."""
    atom = backend.add_atom()
    backend.add_external(atom, value)
    return atom
