"""Trap spaces: subspaces that no run can leave. In a minimal one, a run has settled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..states import FREE, States
from .bits import Rows, lane_of
from .compiling import helper, inlined, kernel
from .network import Names, Network, name_of

_CLOSED = 2**20
"""The cost of an exit where there is none."""
_KNOWN_SPACES = 2**16
_FIRST_STEPS, _STEPS_A_NODE, _SPARE_STEPS = 2, 200, 20_000
_BRANCHES_A_STEP = 8
_FOUND, _NONE, _UNDECIDED = range(3)


class Prover(NamedTuple):
    """One thread's memory. `known` is shared: a name, with 1 in its last bit for a minimal one."""

    space: States
    banned: States
    """For each row, a bit for each value at which no smaller trap space can fix it."""
    costs: NDArray[np.int32]
    pending: NDArray[np.int64]
    known: Names

    @classmethod
    def of(cls, network: Network, known: Names | None = None) -> Prover:
        rows = len(network.table_starts)
        return cls(
            np.zeros(rows, np.uint8),
            np.zeros(rows, np.uint8),
            np.zeros(len(network.branches), np.int32),
            np.zeros(3 * rows + 1, np.int64),
            np.zeros(_KNOWN_SPACES, np.uint64) if known is None else known,
        )


@inlined
def _cost_via(network: Network, prover: Prover, branch: int, value: int, positive: bool) -> int:
    row, child = network.branches[branch, 0], network.branches[branch, 1 + value]
    if prover.space[row] == 1 - value:
        return _CLOSED
    onward = (
        prover.costs[child]
        if child >= 0
        else 0
        if (network.leaves[~child] > 0) == positive
        else _CLOSED
    )
    can_be_cut = prover.space[row] == FREE and not prover.banned[row] >> 1 - value & 1
    return min(onward + can_be_cut, _CLOSED)


@helper
def _cheapest_path(network: Network, prover: Prover, diagram: int, positive: bool) -> int:
    """Within the subspace, to a leaf above zero or at zero. It costs the edges that fixing can cut."""
    root = network.roots[diagram]
    if root < 0:
        return 0 if (network.leaves[~root] > 0) == positive else _CLOSED
    for branch in range(network.first_branches[diagram], root + 1):
        prover.costs[branch] = min(
            _cost_via(network, prover, branch, 0, positive),
            _cost_via(network, prover, branch, 1, positive),
        )
    return prover.costs[root]  # type: ignore[no-any-return]


@inlined
def _can_be(network: Network, prover: Prover, diagram: int, positive: bool) -> bool:
    return _cheapest_path(network, prover, diagram, np.bool_(positive)) < _CLOSED  # type: ignore[arg-type]


@helper
def widen_to_trap_space(network: Network, prover: Prover) -> int:
    """Make the subspace the smallest trap space that holds it. Returns how many rows that frees."""
    space, pending, count = prover.space, prover.pending, 0
    for row in range(len(space)):
        if space[row] != FREE and _can_be(network, prover, row, True):
            space[row], pending[count] = FREE, row
            count += 1
    done = 0
    while done < count:
        for link in range(
            network.first_targets[pending[done]], network.first_targets[pending[done] + 1]
        ):
            target = np.int64(network.targets[link, 0])
            if space[target] != FREE and _can_be(network, prover, target, True):  # type: ignore[arg-type]
                space[target], pending[count] = FREE, target
                count += 1
        done += 1
    return count


@helper
def _search(network: Network, prover: Prover, first: int, steps: int) -> tuple[int, int]:
    """Look for a smaller trap space with a literal, which is twice a row plus its value.

    Each fixed row's every way to flip must be cut, by fixing another row on that path. The trail
    holds the literals that are fixed, and as ~literal those that failed. Returns the steps left too.
    """
    space, trail, depth, outcome = prover.space, prover.pending, 1, _UNDECIDED
    trail[0], space[first >> 1] = first, first & 1
    while steps > 0 and outcome == _UNDECIDED:
        least, hardest = _CLOSED, 0
        for place in range(depth - 1, -1, -1):
            if trail[place] >= 0 and least:
                row = trail[place] >> 1
                size = np.int64(network.first_branches[row + 1] - network.first_branches[row])
                steps -= 1 + size // _BRANCHES_A_STEP  # type: ignore[assignment]
                cost = _cheapest_path(network, prover, trail[place] >> 1, np.bool_(True))  # type: ignore[arg-type]
                if cost < least:
                    least, hardest = cost, trail[place] >> 1
        if least == _CLOSED:
            outcome = _FOUND
        elif least:
            trail[depth] = literal = _first_cut(network, prover, hardest)
            space[literal >> 1] = literal & 1
            depth += 1
        else:
            while trail[depth - 1] < 0:
                depth -= 1
                prover.banned[~trail[depth] >> 1] ^= 1 << (~trail[depth] & 1)
            literal = trail[depth - 1]
            space[literal >> 1], trail[depth - 1] = FREE, ~literal
            prover.banned[literal >> 1] |= 1 << (literal & 1)
            if depth == 1:
                return _NONE, steps
    for place in range(depth):
        if trail[place] >= 0:
            space[trail[place] >> 1] = FREE
        else:
            prover.banned[~trail[place] >> 1] ^= 1 << (~trail[place] & 1)
    return outcome, steps


@helper
def _first_cut(network: Network, prover: Prover, row: int) -> int:
    _cheapest_path(network, prover, row, np.bool_(True))  # type: ignore[arg-type]
    branch = network.roots[row]
    while True:
        value = np.int64(_cost_via(network, prover, branch, 1, True) == prover.costs[branch])
        variable = network.branches[branch, 0]
        if prover.space[variable] == FREE and not prover.banned[variable] >> 1 - value & 1:
            return 2 * variable + 1 - value  # type: ignore[no-any-return]
        branch = network.branches[branch, 1 + value]


@helper
def _holds_no_smaller(network: Network, prover: Prover) -> bool:
    """False also if the steps run out. Easy literals go first, as each that fails helps the rest."""
    space, budget, allowed, outcome = prover.space, _SPARE_STEPS, _FIRST_STEPS, _UNDECIDED
    for row in range(len(space)):
        if space[row] == FREE:
            budget += _STEPS_A_NODE
    while outcome == _UNDECIDED and budget > 0:
        outcome, progress = _NONE, False
        for literal in range(2 * len(space)):
            if space[literal >> 1] == FREE and not prover.banned[literal >> 1] >> (literal & 1) & 1:
                own, left = _search(network, prover, literal, min(allowed, budget))
                budget -= min(allowed, budget) - left
                progress |= own == _NONE
                outcome = outcome if own == _NONE else own
                if own == _FOUND:
                    break
        allowed *= 1 if progress else 8
    for row in range(len(space)):
        prover.banned[row] = 0
    return outcome == _NONE


@helper
def is_minimal_trap_space(network: Network, prover: Prover) -> bool:
    """Whether that is proven of the subspace. If not, the subspace may be left wider."""
    name = name_of(prover.space) & ~np.uint64(1)
    slot = name >> np.uint64(8) & np.uint64(len(prover.known) - 1)
    entry = prover.known[slot]
    if entry & ~np.uint64(1) != name:
        is_minimal = not widen_to_trap_space(network, prover) and _holds_no_smaller(network, prover)
        entry = prover.known[slot] = name | np.uint64(is_minimal)
    return entry & np.uint64(1) > 0  # type: ignore[no-any-return]


@kernel
def trap_spaces_around(network: Network, prover: Prover, spaces: States, percolate: bool) -> States:
    """For each subspace the smallest trap space, followed by its observers: 0, 1 or FREE.

    With `percolate`, a row that is bound to take one value there and keep it is fixed in turn.
    """
    space, rows = prover.space, len(prover.space)
    found = np.empty((len(spaces), len(network.roots)), np.uint8)
    for number in range(len(spaces)):
        for row in range(rows):
            space[row] = spaces[number, row]
        widen_to_trap_space(network, prover)
        changed = percolate
        while changed:
            changed = False
            for literal in range(2 * rows):
                row, value = literal >> 1, literal & 1
                if space[row] == FREE:
                    space[row] = 1 - value
                    arrives = not _can_be(network, prover, row, False)
                    space[row] = value
                    if arrives and not _can_be(network, prover, row, True):
                        changed = True
                    else:
                        space[row] = FREE
        for column in range(len(network.roots)):
            if column < rows:
                found[number, column] = space[column]
            elif not _can_be(network, prover, column, True):
                found[number, column] = 0
            else:
                found[number, column] = FREE if _can_be(network, prover, column, False) else 1
    return found


@kernel
def unproven_lanes(
    network: Network, prover: Prover, starts: Rows, varied: Rows, lanes: int
) -> tuple[NDArray[np.int64], States]:
    """The runs of a block whose frozen nodes form no minimal trap space, with their states.

    `starts` and `varied` are those of a `Watch`. A state has 2 added for each row that varied.
    """
    rows, count = len(prover.space), 0
    found, states = np.empty(2 * lanes, np.int64), np.empty((2 * lanes, rows), np.uint8)
    for run in range(2 * lanes):
        lane, copy = run >> 1, run & 1
        for row in range(rows):
            own = 2 * row + copy
            varies = lane_of(varied, own, lane) | lane_of(varied, 2 * rows + own, lane)
            states[count, row] = FREE * varies + lane_of(starts, own, lane)
            prover.space[row] = min(states[count, row], FREE)
        if not is_minimal_trap_space(network, prover):
            found[count] = lane
            count += 1
    return found[:count], states[:count]
