"""The nodes of binary decision diagrams with negated edges (Brace, Rudell and Bryant 1990).

An edge is twice its node, plus 1 if it is negated. Node 0 is OFF, and no node's `LOW` is negated.
A leaf is a node below all variables that stands for the pair of its two edges.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..arrays import empty
from ..compiling import allocating, inlined, kernel
from .prefetching import AHEAD, prefetch

Integers = NDArray[np.int32]
Counters = NDArray[np.int64]

VARIABLE, LOW, HIGH, NEXT = range(4)
"""The columns of `nodes`."""
FREE, NEWEST, WORK, WORK_LIMIT = range(4)
"""The entries of `counters`: the first free node, the last one made, the steps taken, and their limit."""
STOPPED = -1


@inlined
def hashed(a: int, b: int, c: int, size: int) -> int:
    mixed = a * 0x1E3779B97F4A7C15 + b * 0x42B2AE3D27D4EB4F + c * 0x165667B19E3779F9
    return (mixed ^ mixed >> 29) * 0x3F58476D1CE4E5B9 >> 32 & size - 1


@inlined
def unique_node(
    nodes: Integers, unique_table: Integers, counters: Counters, variable: int, low: int, high: int
) -> int:
    """Return the edge to the one node with these parts, or STOPPED if there is no room to make it."""
    bucket = hashed(variable, low, high, len(unique_table))
    # Nothing points to the newest node yet, which saves a search through slow memory.
    node = 0 if counters[NEWEST] in (low >> 1, high >> 1) else unique_table[bucket]
    while node:
        if (
            nodes[node, LOW] == low
            and nodes[node, HIGH] == high
            and nodes[node, VARIABLE] == variable
        ):
            return 2 * node
        node = nodes[node, NEXT]
    node = counters[FREE]
    if not node:
        return STOPPED
    counters[FREE], counters[NEWEST] = nodes[node, NEXT], node
    nodes[node, VARIABLE], nodes[node, LOW], nodes[node, HIGH] = variable, low, high
    nodes[node, NEXT], unique_table[bucket] = unique_table[bucket], node
    return 2 * node  # type: ignore[no-any-return]


@inlined
def branch(
    nodes: Integers, unique_table: Integers, counters: Counters, variable: int, low: int, high: int
) -> int:
    if low == high:
        return low
    negated = low & 1
    edge = unique_node(nodes, unique_table, counters, variable, low ^ negated, high ^ negated)
    return edge if edge == STOPPED else edge ^ negated


@inlined
def cofactors(nodes: Integers, edge: int, variable: int) -> tuple[int, int]:
    node = edge >> 1
    if edge < 0 or nodes[node, VARIABLE] != variable:
        return edge, edge
    return nodes[node, LOW] ^ edge & 1, nodes[node, HIGH] ^ edge & 1


@kernel
def list_edges(
    nodes: Integers, levels: Integers, places: Integers, roots: Integers, floor: int
) -> Integers:
    """List the edges under the roots, each after its two. Those from level `floor` on are not opened.

    A row is an edge and the rows of its two, or -1 for each. The last rows are the roots again, each
    with its row. `places` is all zeros before and after.
    """
    found = empty((256 + len(roots), 3), np.int32)
    path = empty(len(levels) + 1, np.int64)
    count = 0
    for root in roots:
        path[0], depth = root, 0 if places[root] else 1
        while depth:
            edge = path[depth - 1]
            low = high = -1
            if levels[nodes[edge >> 1, VARIABLE]] < floor:
                low, high = nodes[edge >> 1, LOW] ^ edge & 1, nodes[edge >> 1, HIGH] ^ edge & 1
                prefetch(nodes, low >> 1)
                prefetch(nodes, high >> 1)
                prefetch(places, high)
                if not (places[low] and places[high]):
                    path[depth] = high if places[low] else low
                    depth += 1
                    continue
                low, high = places[low] - 1, places[high] - 1
            if count + len(roots) == len(found):
                found = _doubled(found)
            found[count, 0], found[count, 1], found[count, 2] = edge, low, high
            count += 1
            places[edge] = count
            depth -= 1
    for number, root in enumerate(roots):
        found[count + number, 0], found[count + number, 1] = root, places[root] - 1
    for row in range(count):
        places[found[row, 0]] = 0
    return found[: count + len(roots)]


@allocating
def _doubled(rows: Integers) -> Integers:
    more = empty((2 * len(rows), 3), np.int32)
    for row in range(len(rows)):
        for column in range(3):
            more[row, column] = rows[row, column]
    return more


@kernel
def shares_on(listed: Integers, shares: NDArray[np.float64]) -> None:
    """Fill in the share of states in which each listed edge is ON. Nothing is subtracted."""
    for row in range(len(shares)):
        low, high = listed[row, 1], listed[row, 2]
        shares[row] = listed[row, 0] if low < 0 else (shares[low] + shares[high]) / 2


@kernel
def count_references(nodes: Integers, roots: Integers, references: Integers) -> int:
    """Count them for each node under the roots, and return how many such nodes there are."""
    pending = empty(len(nodes), np.int32)
    references[0] = 1
    count = done = 0
    for root in roots:
        if not references[root >> 1]:
            pending[count] = root >> 1
            count += 1
        references[root >> 1] += 1
    while done < count:
        prefetch(nodes, pending[min(done + AHEAD, count - 1)])
        for column in (LOW, HIGH):
            prefetch(references, nodes[pending[min(done + AHEAD // 2, count - 1)], column] >> 1)
        for column in (LOW, HIGH):
            child = nodes[pending[done], column] >> 1
            if not references[child]:
                pending[count] = child
                count += 1
            references[child] += 1
        done += 1
    return count


@inlined
def _bucket_of(nodes: Integers, unique_table: Integers, node: int) -> int:
    return hashed(nodes[node, VARIABLE], nodes[node, LOW], nodes[node, HIGH], len(unique_table))


@kernel
def rebuild_table(
    nodes: Integers, unique_table: Integers, counters: Counters, references: Integers
) -> None:
    """Put the nodes in use into an empty unique table, and the others on the free list."""
    counters[FREE], counters[NEWEST] = 0, -1
    for node in range(len(nodes) - 1, 0, -1):
        if node > AHEAD and references[node - AHEAD]:
            prefetch(unique_table, _bucket_of(nodes, unique_table, node - AHEAD))
        if references[node]:
            bucket = _bucket_of(nodes, unique_table, node)
            nodes[node, NEXT], unique_table[bucket] = unique_table[bucket], node
        else:
            nodes[node, NEXT], counters[FREE] = counters[FREE], node
