"""Find minimal trap spaces with clingo.

They are the models with the fewest atoms, whether or not the rules are monotone. Whatever else is
asked of them must also hold in their subspaces, or the smallest model would not be a
minimal trap space.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import clingo
import numpy as np

from ..compiled.rate_diagrams import RateDiagram
from ..states import FREE, States
from .encoding import Encoding, switch
from .solving import models_of, solving, when_ready
from .subspaces import Literals, bits_in, both_values, literal

_MOST_CONFLICTS, _FIRST_LEVEL = 2_000_000, 9
_FEWEST_ATOMS = ["--heuristic=Domain", "--dom-mod=5,16", "--enum-mode=domRec", "--models=0"]


class OutOfBudget(Exception):
    """A search has used up its work."""


class TrapSpace:
    """A trap space that is known, or else read from the solver as far as it is needed, which is slow."""

    def __init__(
        self, known: Literals, model: clingo.Model | None = None, atoms: Sequence[int] = ()
    ) -> None:
        self._known, self._free, self._model, self._atoms = known, 0, model, atoms

    def on(self, rows: Iterable[int]) -> Literals:
        """Return literals among which are all that it has for these rows."""
        for row in rows if self._model else ():
            if self._model and not (self._known | self._free) >> 2 * row & 3:
                if not self._model.is_true(self._atoms[2 * row + 1]):
                    self._known |= literal(row, 0)
                elif not self._model.is_true(self._atoms[2 * row]):
                    self._known |= literal(row, 1)
                else:
                    self._free |= both_values(row)
        return self._known

    def exclude(self, cube: Literals) -> None:
        """Have all further trap spaces contradict one of these literals."""
        assert self._model is not None
        self._model.context.add_clause([-self._atoms[bit] for bit in bits_in(cube)])


class TrapSpaceSolver:
    """Trap spaces in which an `avoided` condition holds nowhere come first, if there are any."""

    def __init__(
        self,
        diagrams: Sequence[RateDiagram],
        conditions: Iterable[RateDiagram] = (),
        avoided: RateDiagram | None = None,
        conflicts: int = _MOST_CONFLICTS,
    ) -> None:
        """Encode the trap spaces of these diagrams, and where each condition can fail."""
        self._control = clingo.Control([*_FEWEST_ATOMS, f"--solve-limit={conflicts}"])
        self._control.enable_cleanup, self._switched = False, set[int]()
        with self._control.backend() as backend:
            self._encoding = Encoding(backend, len(diagrams))
            self._may = self._encoding.may
            self._atoms = [atom for own in self._may for atom in own]
            self._is_unruled = [switch(backend) for _ in diagrams] if avoided else []
            for row, diagram in enumerate(diagrams):
                self._encoding.add_flips(
                    backend,
                    row,
                    diagram.sides(row),
                    *(-one for one in self._is_unruled[row : row + 1]),
                )
            self._can_fail = [self._encoding.reaches(backend, one, False) for one in conditions]
            if avoided:
                can_hold = self._encoding.reaches(backend, avoided, True)
                backend.add_heuristic(can_hold, clingo.HeuristicType.False_, _FIRST_LEVEL, 1, [])

    def minimal(
        self, most: int, condition: int | None = None, values: Mapping[int, int] | None = None
    ) -> tuple[States, bool]:
        """Return up to so many minimal trap spaces, and whether those are all.

        They have these values, and the condition of that number holds throughout them.
        """
        assumed = [-self._may[row][1 - value] for row, value in (values or {}).items()]
        assumed += [] if condition is None else [-self._can_fail[condition]]
        found: list[bytes] = []

        def read(model: clingo.Model) -> bool:
            holds = model.is_true
            found.append(bytes(1 + holds(off) if holds(on) else 0 for off, on in self._may))
            return len(found) <= most

        with solving(self._control, assumed, read) as search:
            is_complete = when_ready(search).get().exhausted and len(found) <= most
        spaces = np.frombuffer(b"".join(found), np.uint8).reshape(len(found), len(self._may))
        return spaces[:most], is_complete

    @contextmanager
    def trap_spaces(self, known: Literals, fixed: Iterable[int]) -> Iterator[Iterator[TrapSpace]]:
        """Give the minimal trap spaces with these literals, where some rows are fixed. Raises OutOfBudget."""
        switches = {self._is_unruled[row] for row in fixed}
        for atom in switches ^ self._switched:
            self._control.assign_external(atom, atom in switches)
        self._switched = switches

        def found(models: clingo.SolveHandle) -> Iterator[TrapSpace]:
            yield from (TrapSpace(known, model, self._atoms) for model in models_of(models))
            if not models.get().exhausted:
                raise OutOfBudget

        assumed = [-self._atoms[bit ^ 1] for bit in bits_in(known)]
        with solving(self._control, assumed) as models:
            yield found(models)


def in_order(spaces: States) -> States:
    """Sort subspaces by their values, with the fixed points first."""
    return spaces[np.lexsort((*spaces.T[::-1], (spaces == FREE).any(axis=1)))]
