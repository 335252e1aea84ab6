"""Make new decision diagrams from old ones.

The time goes to waiting for memory. So an operation goes breadth first, down and then up again, and
many of those waits overlap. The package CAL goes that way too.
"""

from __future__ import annotations

from typing import NamedTuple

from ..compiling import helper, inlined, kernel, plain_integer
from ..linking import by_reference
from .nodes import (
    NEXT,
    STOPPED,
    VARIABLE,
    WORK,
    WORK_LIMIT,
    Counters,
    Integers,
    branch,
    cofactors,
    hashed,
    unique_node,
)
from .prefetching import AHEAD, prefetch

PAIR = -1
"""In place of a third operand: make the diagram whose leaves are the pairs of two others'."""
KEEP, SET_OFF, SET_ON, EITHER, DIFFERENCE = range(5)
"""What `project` does to a variable."""

_ANSWER, _ANSWERED = 3, -1
"""A request is three operands and its answer: an edge, or ~(2 * split + 1 if negated)."""
_SLOT, _VARIABLE, _RESULT, _IN_TURN = range(4)
"""A split is a request that needs two more, for its variable OFF and ON."""
_LEVELS_A_STEP = 64
_WORK_BETWEEN_INTERRUPTS = 4_000_000


@by_reference
class Tables(NamedTuple):
    nodes: Integers
    unique: Integers
    computed: Integers
    """Requests that were split, with their answers."""
    levels: Integers
    requests: Integers
    """The first, and then two for each split."""
    splits: Integers
    level_sizes: Integers
    """In splits. All zeros between operations."""
    counters: Counters


@inlined
def _request(tables: Tables, place: int, f: int, g: int, h: int) -> None:
    """Store a request in standard form. Its answer is 1 for now if that form negates it."""
    answer = 0
    if h != PAIR:
        if f & 1:
            f, g, h = f ^ 1, h, g
        if f and g >> 1 == f >> 1:
            g = g & 1 ^ 1
        if f and h >> 1 == f >> 1:
            h &= 1
        if not f or g == h:
            f, answer = _ANSWERED, h
        elif g < 2 and h < 2:
            f, answer = _ANSWERED, f ^ h
        else:
            g, h, answer = g ^ h & 1, h & ~1, h & 1
    requests = tables.requests
    requests[place, 0], requests[place, 1], requests[place, 2] = f, g, h
    requests[place, _ANSWER] = answer


@inlined
def _operands(table: Integers, row: int) -> tuple[int, int, int]:
    return plain_integer(table[row, 0]), plain_integer(table[row, 1]), plain_integer(table[row, 2])


@inlined
def _upper(tables: Tables, variable: int, edge: int) -> int:
    other = plain_integer(tables.nodes[max(edge, 0) >> 1, VARIABLE])
    return other if tables.levels[other] < tables.levels[variable] else variable


@inlined
def _split_requests(tables: Tables) -> tuple[int, int, bool]:
    """Return the number of splits, the deepest level among them, and whether all are made."""
    nodes, computed, requests = tables.nodes, tables.computed, tables.requests
    bottom, room = len(tables.levels) - 1, len(tables.splits)
    most = min(room, tables.counters[WORK_LIMIT] - tables.counters[WORK])
    count = place = fetched = deepest = 0
    while place <= 2 * count:
        while fetched <= min(2 * count, place + AHEAD):
            f, g, h = _operands(requests, fetched)
            fetched += 1
            if f != _ANSWERED:
                prefetch(computed, hashed(f, g, h, len(computed)))
                prefetch(nodes, f >> 1)
                prefetch(nodes, g >> 1)
                prefetch(nodes, h >> 1)
        f, g, h = _operands(requests, place)
        slot, own, place = hashed(f, g, h, len(computed)), place, place + 1
        if f == _ANSWERED:
            continue
        if _operands(computed, slot) != (f, g, h):
            variable = _upper(tables, _upper(tables, _upper(tables, bottom, f), g), h)
            if variable == bottom:
                leaf = unique_node(nodes, tables.unique, tables.counters, bottom, f, g)
                if leaf == STOPPED:
                    return count, deepest, False
                requests[own, _ANSWER] = leaf
                continue
            if count > most or count == room:
                return count, deepest, False
            computed[slot, 0], computed[slot, 1], computed[slot, 2] = f, g, h
            computed[slot, _ANSWER] = ~(2 * count)
            tables.splits[count, _SLOT], tables.splits[count, _VARIABLE] = slot, variable
            (f, f_on), (g, g_on) = cofactors(nodes, f, variable), cofactors(nodes, g, variable)
            h, h_on = cofactors(nodes, h, variable)
            _request(tables, 2 * count + 1, f, g, h)
            _request(tables, 2 * count + 2, f_on, g_on, h_on)
            count, deepest = count + 1, max(deepest, tables.levels[variable])
        requests[own, _ANSWER] ^= computed[slot, _ANSWER]
    return count, deepest, True


@inlined
def _sort_deepest_first(tables: Tables, count: int, deepest: int) -> None:
    splits, levels, sizes = tables.splits, tables.levels, tables.level_sizes
    top, before = levels[splits[0, _VARIABLE]], 0
    for split in range(count):
        sizes[levels[splits[split, _VARIABLE]]] += 1
    for level in range(deepest, top - 1, -1):
        sizes[level], before = before, before + sizes[level]
    for split in range(count):
        level = levels[splits[split, _VARIABLE]]
        splits[sizes[level], _IN_TURN] = split
        sizes[level] += 1
    for level in range(top, deepest + 1):
        sizes[level] = 0
    tables.counters[WORK] += (deepest - top) // _LEVELS_A_STEP


@inlined
def _edge(tables: Tables, request: int) -> int:
    answer = plain_integer(tables.requests[request, _ANSWER])
    own = tables.splits[max(~answer, 0) >> 1, _RESULT] ^ ~answer & 1
    return answer if answer >= 0 else own


@inlined
def _bucket(tables: Tables, split: int, variable: int) -> int:
    low, high = _edge(tables, 2 * split + 1), _edge(tables, 2 * split + 2)
    return hashed(variable, low & ~1, high ^ low & 1, len(tables.unique))


@inlined
def _join_splits(tables: Tables, count: int) -> bool:
    """Make the splits' nodes, a few of one variable at a time. Return False if the nodes run out."""
    nodes, unique, splits, end = tables.nodes, tables.unique, tables.splits, 0
    while end < count:
        start, variable = end, plain_integer(splits[splits[end, _IN_TURN], _VARIABLE])
        while end < min(start + AHEAD, count):
            split = splits[end, _IN_TURN]
            if splits[split, _VARIABLE] != variable:
                break
            later = splits[min(end + AHEAD, count - 1), _IN_TURN]
            prefetch(splits, later)
            prefetch(tables.requests, 2 * later + 1)
            bucket = splits[split, _RESULT] = _bucket(tables, split, variable)
            prefetch(unique, bucket)
            end += 1
        for turn in range(start, end):
            split = splits[turn, _IN_TURN]
            first = splits[split, _RESULT] = unique[splits[split, _RESULT]]
            prefetch(nodes, first)
        for turn in range(start, end):
            prefetch(nodes, nodes[splits[splits[turn, _IN_TURN], _RESULT], NEXT])
        for turn in range(start, end):
            split = splits[turn, _IN_TURN]
            low, high = _edge(tables, 2 * split + 1), _edge(tables, 2 * split + 2)
            splits[split, _RESULT] = branch(nodes, unique, tables.counters, variable, low, high)
            if splits[split, _RESULT] == STOPPED:
                return False
    return True


@helper
def _ite(tables: Tables, f: int, g: int, h: int) -> int:
    """Return "if f then g else h", or STOPPED for a lack of room or at the limit on work."""
    _request(tables, 0, f, g, h)
    count, deepest, is_done = _split_requests(tables)
    tables.counters[WORK] += count
    if count and is_done:
        _sort_deepest_first(tables, count, deepest)
        is_done = _join_splits(tables, count)
    for split in range(count):
        prefetch(tables.computed, tables.splits[min(split + AHEAD, count - 1), _SLOT])
        slot = tables.splits[split, _SLOT]
        if tables.computed[slot, _ANSWER] == ~(2 * split):
            tables.computed[slot, _ANSWER] = tables.splits[split, _RESULT] if is_done else 0
            if not is_done:
                tables.computed[slot, 0] = _ANSWERED
    return _edge(tables, 0) if is_done else STOPPED


@kernel
def run_gates(gates: Integers, slots: Integers, start: int, tables: Tables) -> tuple[int, bool]:
    """Run the gates from `start` on. Returns the first that is not done, and whether it is stuck.

    A gate is three signals, or two and PAIR, and then the slot that gets its result.
    """
    pause = tables.counters[WORK] + _WORK_BETWEEN_INTERRUPTS
    for gate in range(start, len(gates)):
        f = plain_integer(slots[gates[gate, 0] >> 1] ^ gates[gate, 0] & 1)
        g = plain_integer(slots[gates[gate, 1] >> 1] ^ gates[gate, 1] & 1)
        h = plain_integer(gates[gate, 2])
        if h != PAIR:
            h = plain_integer(slots[h >> 1] ^ h & 1)
        result = _ite(tables, f, g, h)
        if result == STOPPED:
            return gate, True
        slots[gates[gate, 3]] = result
        if tables.counters[WORK] > pause:
            return gate + 1, False
    return len(gates), False


@kernel
def project(
    listed: Integers, actions: Integers, results: Integers, start: int, tables: Tables
) -> tuple[int, bool]:
    """Set or free some variables in the function of each listed edge. Return as `run_gates` does.

    Or its Boolean difference, by the only variable that has an action.
    """
    nodes, pause = tables.nodes, tables.counters[WORK] + _WORK_BETWEEN_INTERRUPTS
    is_difference = False
    for action in actions:
        is_difference |= action == DIFFERENCE
    for row in range(start, len(results)):
        prefetch(nodes, listed[min(row + AHEAD, len(results) - 1), 0] >> 1)
        result = plain_integer(listed[row, 0])
        if listed[row, 1] >= 0:
            variable = plain_integer(nodes[result >> 1, VARIABLE])
            low = plain_integer(results[listed[row, 1]])
            high = plain_integer(results[listed[row, 2]])
            if actions[variable] == KEEP:
                result = branch(nodes, tables.unique, tables.counters, variable, low, high)
            elif actions[variable] >= EITHER:
                if is_difference:
                    low, high = cofactors(nodes, result, variable)
                result = _ite(tables, low, high ^ 1 if is_difference else 1, high)
            else:
                result = high if actions[variable] == SET_ON else low
        elif is_difference:
            result = 0
        if result == STOPPED:
            return row, True
        results[row] = result
        if tables.counters[WORK] > pause:
            return row + 1, False
    return len(results), False
