"""Find minimal trap spaces with clingo.

Each node has an atom for each value that it may have. A subspace is a trap space if no path of a
node's diagram within it leads to a flip that leaves it. So the minimal ones are the models with the
fewest such atoms, whether or not the rules are monotone.
"""

from __future__ import annotations

from collections.abc import Sequence

import clingo
import numpy as np

from ...support.progress import task
from ..compiled.rate_diagrams import RateDiagram
from ..states import FREE, States

_MOST_CONFLICTS = 2_000_000
_FEWEST_ATOMS = ["--heuristic=Domain", "--dom-mod=5,16", "--enum-mode=domRec", "--models=0"]


def _add_flips(
    backend: clingo.Backend, atoms: Sequence[Sequence[int]], row: int, diagram: RateDiagram
) -> None:
    """Let a row have its other value too, wherever it can flip."""
    for value in (0, 1):
        side, flips = diagram.restricted({row: value}), list[int]()
        leaves = [atoms[row][value] if leaf else 0 for leaf in side.leaves]
        # An atom for each branch holds if a flip can be reached from there.
        for place, *children in side.branches:
            flips.append(backend.add_atom())
            for bit, child in enumerate(children):
                if below := flips[child] if child >= 0 else leaves[~child]:
                    backend.add_rule([flips[-1]], [below, atoms[side.rows[place]][bit]])
        if root := flips[side.root] if side.root >= 0 else leaves[~side.root]:
            backend.add_rule([], [root, -atoms[row][1 - value]])


def minimal_trap_spaces(diagrams: Sequence[RateDiagram], most: int) -> tuple[States, bool]:
    """Return up to so many minimal trap spaces in order, and whether those are all."""
    control = clingo.Control([*_FEWEST_ATOMS, f"--solve-limit={_MOST_CONFLICTS}"])
    with control.backend() as backend:
        symbols = (clingo.Function("may", [clingo.Number(k)]) for k in range(2 * len(diagrams)))
        atoms = np.reshape([backend.add_atom(one) for one in symbols], (-1, 2)).tolist()
        for row, diagram in enumerate(diagrams):
            backend.add_rule(atoms[row], choice=True)
            backend.add_rule([], [-atom for atom in atoms[row]])
            _add_flips(backend, atoms, row, diagram)
    found, is_complete = list[bytes](), False
    with task("Listing stable states"), control.solve(yield_=True) as models:
        for model in models:
            if len(found) == most:
                break
            holds = model.is_true
            found.append(bytes(1 + holds(off) if holds(on) else 0 for off, on in atoms))
        else:
            is_complete = bool(models.get().exhausted)
    spaces = np.frombuffer(b"".join(found), np.uint8).reshape(len(found), len(diagrams))
    order = np.lexsort((*spaces.T[::-1], (spaces == FREE).any(axis=1)))
    return spaces[order], is_complete
