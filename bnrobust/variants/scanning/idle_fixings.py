"""Leave out the fixed nodes that do nothing, so that a pair may share the runs of a single."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ...dynamics.fates.setup.process import MarkovProcess
from ...dynamics.states import FREE
from ...model.mutants import Mutant


def without_idle_fixings(
    mutants: Iterable[Mutant], process: MarkovProcess, row_of: Mapping[str, int]
) -> Iterator[Mutant]:
    """Yield each mutant without the nodes that reach no read-out, or that have their value anyway.

    A node has it anyway if it starts there and cannot leave, whatever the other fixed nodes do.
    """
    upstream, start = process.upstream_of(process.read), process.start.subspace()
    # A read-out that a mutant fixes is reported as fixed, so its nodes stay.
    observed = (row for one in process.kinetics.observers for row in one.rows)
    stays, frozen = {*process.read, *observed}, process.trap_spaces(start[None])[0]
    for mutant in mutants:
        fixed = {node: bit for node, bit in mutant.fixed.items() if row_of[node] in upstream}
        moved = [row_of[node] for node, bit in fixed.items() if frozen[row_of[node]] != bit]
        if 0 < len(moved) < len(fixed) and not (process.steps or mutant.edges):
            space = start.copy()
            space[moved] = FREE
            after = process.trap_spaces(space[None])[0]
            fixed = {
                node: bit
                for node, bit in fixed.items()
                if after[row_of[node]] != bit or row_of[node] in stays
            }
        is_plain = not (mutant.rules or mutant.treatments)
        yield replace(mutant, fixed=fixed) if fixed and is_plain else mutant
