"""Shrink diagrams by moving each variable in turn to its best level (Rudell 1993).

Edges keep their meaning. While this runs, `NEXT` links the nodes of one variable.
"""

from __future__ import annotations

from typing import NamedTuple

from ..compiling import helper, inlined, kernel
from ..linking import by_reference
from .nodes import FREE, HIGH, LOW, NEXT, VARIABLE, Counters, Integers, cofactors, hashed

ROOM = 5
"""The table must have this many times the nodes in use. A swap can triple them, and then go back."""
_GROWTH = 1.1


@by_reference
class Levels(NamedTuple):
    nodes: Integers
    references: Integers
    table: Integers
    """Open addressing for the nodes of one variable. All zeros between swaps."""
    counters: Counters
    levels: Integers
    order: Integers
    firsts: Integers
    sizes: Integers


@kernel
def link_levels(state: Levels) -> None:
    nodes = state.nodes
    state.counters[FREE] = 0
    for node in range(len(nodes) - 1, 0, -1):
        if state.references[node]:
            _link(state, nodes[node, VARIABLE], node)
        else:
            nodes[node, NEXT], state.counters[FREE] = state.counters[FREE], node


@inlined
def _link(state: Levels, variable: int, node: int) -> None:
    state.nodes[node, VARIABLE] = variable
    state.nodes[node, NEXT], state.firsts[variable] = state.firsts[variable], node
    state.sizes[variable] += 1


@inlined
def _unlink_all(state: Levels, variable: int) -> int:
    first: int = state.firsts[variable]
    state.firsts[variable] = state.sizes[variable] = 0
    return first


@inlined
def _slot(state: Levels, size: int, low: int, high: int) -> int:
    slot = hashed(0, low, high, size)
    while state.table[slot]:
        node = state.table[slot]
        if state.nodes[node, LOW] == low and state.nodes[node, HIGH] == high:
            break
        slot = slot + 1 & size - 1
    return slot


@inlined
def _referenced(state: Levels, size: int, variable: int, low: int, high: int) -> int:
    """Return the edge to such a node, with one more reference."""
    edge = low
    if low != high:
        negated = low & 1
        low, high = low ^ negated, high ^ negated
        slot = _slot(state, size, low, high)
        if not state.table[slot]:
            node = state.table[slot] = state.counters[FREE]
            state.counters[FREE] = state.nodes[node, NEXT]
            state.nodes[node, LOW], state.nodes[node, HIGH] = low, high
            state.references[low >> 1] += 1
            state.references[high >> 1] += 1
            _link(state, variable, node)
        edge = 2 * state.table[slot] ^ negated
    state.references[edge >> 1] += 1
    return edge


@helper
def _swap(state: Levels, level: int) -> tuple[int, int]:
    """Swap a level with the next. Returns the change in the number of nodes, and the work."""
    nodes, references = state.nodes, state.references
    above, below = state.order[level], state.order[level + 1]
    state.order[level], state.order[level + 1] = below, above
    state.levels[below], state.levels[above] = level, level + 1
    before, work = state.sizes[above] + state.sizes[below], state.sizes[above]
    if not state.sizes[below]:
        return 0, 1
    tangled = count = 0
    node = _unlink_all(state, above)
    while node:
        following = nodes[node, NEXT]
        if below in (
            nodes[nodes[node, LOW] >> 1, VARIABLE],
            nodes[nodes[node, HIGH] >> 1, VARIABLE],
        ):
            nodes[node, NEXT], tangled = tangled, node
            count += 1
        else:
            _link(state, above, node)
        node = following
    if not count:
        return 0, work + 1
    size = 4
    while size < 2 * (state.sizes[above] + 2 * count):
        size *= 2
    node = state.firsts[above]
    while node:
        state.table[_slot(state, size, nodes[node, LOW], nodes[node, HIGH])] = node
        node = nodes[node, NEXT]
    old = _unlink_all(state, below)
    while tangled:
        node, tangled = tangled, nodes[tangled, NEXT]
        low, high = nodes[node, LOW] + 0, nodes[node, HIGH] + 0
        (low_low, low_high) = cofactors(nodes, low, below)
        (high_low, high_high) = cofactors(nodes, high, below)
        nodes[node, LOW] = _referenced(state, size, above, low_low, high_low)
        nodes[node, HIGH] = _referenced(state, size, above, low_high, high_high)
        references[low >> 1] -= 1
        references[high >> 1] -= 1
        _link(state, below, node)
    while old:
        node, old = old, nodes[old, NEXT]
        if references[node]:
            _link(state, below, node)
        else:
            references[nodes[node, LOW] >> 1] -= 1
            references[nodes[node, HIGH] >> 1] -= 1
            nodes[node, NEXT], state.counters[FREE] = state.counters[FREE], node
    for slot in range(size):
        state.table[slot] = 0
    return state.sizes[above] + state.sizes[below] - before, work + before + 4 * count


@kernel
def sift(state: Levels, variable: int, total: int) -> tuple[int, int]:
    """Move a variable to its best level, and return the new number of nodes and the work."""
    last, start = len(state.order) - 1, state.levels[variable] + 0
    best, smallest, work = start, total, 0
    direction = 1 if 2 * start > last else -1
    # To the nearer end, to the farther, and back to the best level.
    for leg in range(3):
        if leg == 2:
            direction = 1 if best > state.levels[variable] else -1
        while 0 <= state.levels[variable] + direction <= last:
            level = state.levels[variable]
            outward = (level - start) * direction >= 0
            if level == best if leg == 2 else outward and total > _GROWTH * smallest:
                break
            change, cost = _swap(state, level + min(direction, 0))
            total, work = total + change, work + cost
            if total < smallest:
                best, smallest = level + direction, total
        direction = -direction
    return total, work
