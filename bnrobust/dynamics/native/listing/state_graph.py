"""List the states that some states can reach, and find the graph's strongly connected components."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...states import States
from ..arrays import empty, zeros
from ..compiling import allocating, helper, inlined, light_kernel
from ..diagrams.nodes import Integers
from ..network import Hashes, Network, rate_at
from ..random_numbers import GOLDEN, mixed
from ..schemes.cell import Movers, toggle
from ..schemes.moves import General, count_moves, make_move

Rows = NDArray[np.int64]
SEVERAL = -1
TOO_MANY_STATES, TOO_MANY_TRANSITIONS, TOO_RARE = -1, -2, -3
"""Why a listing failed, in place of its work."""
_LEAST_CHANCE = 1e-300
_FIRST_STATES = 256


class Graph(NamedTuple):
    """A Markov chain. An edge has its rate, or under an update in steps its chance."""

    first_edges: Integers
    heads: Integers
    rates: Floats


class Components(NamedTuple):
    """Edges lead only to components of the same or a lower number."""

    of_state: Integers
    members: Integers
    first_members: Integers
    attractor: Integers
    """The one closed component that each can reach, which may be itself, or SEVERAL."""


@allocating
def _grown(array: Any, length: int) -> Any:
    more = empty(length, array.dtype)
    for place in range(len(array)):
        more[place] = array[place]
    return more


@inlined
def _slot(table: Integers, words: Hashes, width: int, number: int) -> int:
    """Return where the state of that number is in the hash table, or belongs. Entries count from 1."""
    hashed = np.uint64(0)
    for word in range(width):
        hashed = mixed(hashed + words[number * width + word] + GOLDEN)
    slot = np.int64(hashed >> np.uint64(1)) & len(table) - 1
    while table[slot]:
        same = True
        for word in range(width):
            same &= words[(table[slot] - 1) * width + word] == words[number * width + word]
        if same:
            break
        slot = slot + 1 & len(table) - 1
    return slot  # type: ignore[return-value]


@inlined
def _unpack(words: Hashes, first: int, rows: Rows, state: States) -> None:
    for place in range(len(rows)):
        state[rows[place]] = words[first + (place >> 6)] >> np.uint64(place & 63) & np.uint64(1)


@helper
def _independent(
    network: Network, rows: Rows, able: Rows, count: int, marks: Rows, mark: int
) -> int:
    """Count the nodes that can flip and do not act on a later one. Any set of those may flip."""
    found = 0
    for number in range(count):
        row = rows[able[number]]
        if marks[row] != mark:
            found += 1
            for link in range(network.first_targets[row], network.first_targets[row + 1]):
                marks[network.targets[link]] = mark
    return found


@light_kernel
def list_states(
    network: Network, general: General, rows: Rows, sources: States, budget: int, most_states: int
) -> tuple[int, Integers, Hashes, Graph]:
    """List the graph on these rows. Any other row that acts on them stays as in the first source.

    Returns the work or why it failed, the sources' numbers, the packed states and the graph.
    """
    width, capacity = max((len(rows) + 63) // 64, 1), _FIRST_STATES
    words, table = zeros(capacity * width, np.uint64), zeros(2 * capacity, np.int32)
    first_edges = zeros(capacity + 1, np.int32)
    heads, edge_rates = empty(capacity, np.int32), empty(capacity, np.float64)
    numbers, state = empty(len(sources), np.int32), empty(sources.shape[1], np.uint8)
    size, marks = len(rows), empty(len(state), np.int64)
    for row in range(len(state)):
        state[row], marks[row] = sources[0, row], -1
    movers = Movers(empty(size, np.int64), empty(size, np.float64), empty(size, np.uint32), state)
    count, edges, work, failure = 0, 0, 0, TOO_MANY_STATES
    for at in range(-1, most_states + 1):
        if at == count:
            graph = Graph(first_edges[: count + 1], heads[:edges], edge_rates[:edges])
            return work, numbers, words[: count * width], graph
        # The sources are the successors of a state -1.
        successors, able = len(sources), 0
        if at >= 0:
            _unpack(words, at * width, rows, state)
            for place in range(len(rows)):
                movers.places[able], movers.rows[able] = place, rows[place]
                movers.rates[able] = rate_at(network, rows[place], state)
                able += movers.rates[able] > 0
            successors, bits = count_moves(network, general, movers, able), math.log2(most_states)
            is_wide = network.is_local and able > bits
            if is_wide and _independent(network, rows, movers.places, able, marks, at) > bits:
                break
        work += successors * width + len(rows) // 8 + 1
        if work > budget:
            failure = TOO_MANY_TRANSITIONS
            break
        if count + successors >= capacity:
            while count + successors >= capacity:
                capacity *= 2
            words, table = _grown(words, capacity * width), zeros(2 * capacity, np.int32)
            first_edges = _grown(first_edges, capacity + 1)
            for number in range(count):
                table[_slot(table, words, width, number)] = number + 1
        if edges + successors > len(heads):
            heads = _grown(heads, 2 * edges + successors)
            edge_rates = _grown(edge_rates, len(heads))
        for successor in range(successors):
            first, rate = count * width, 1.0
            for word in range(width):
                words[first + word] = words[at * width + word] if at >= 0 else np.uint64(0)
            if at < 0:
                for place in range(len(rows)):
                    if sources[successor, rows[place]]:
                        toggle(words, first, place)
            else:
                rate = make_move(network, general, movers, able, successor, words, first)
                failure = (
                    TOO_RARE if rate < _LEAST_CHANCE and not network.is_continuous else failure
                )
            slot = _slot(table, words, width, count)
            if not table[slot]:
                count += 1
                table[slot] = count
            if at < 0:
                numbers[successor] = table[slot] - 1
            elif table[slot] - 1 != at:  # To stay put only takes time.
                heads[edges], edge_rates[edges], edges = table[slot] - 1, rate, edges + 1
        if count > most_states or failure == TOO_RARE:
            break
        if at >= 0:
            first_edges[at + 1] = edges
    return failure, numbers, words, Graph(first_edges, heads, edge_rates)


@light_kernel
def unpack_states(words: Hashes, numbers: Integers, rows: Rows, length: int) -> States:
    """Return the states of these numbers, with the rows that were not listed OFF."""
    states, width = zeros((len(numbers), length), np.uint8), max((len(rows) + 63) // 64, 1)
    for place in range(len(numbers)):
        _unpack(words, numbers[place] * width, rows, states[place])
    return states


@light_kernel
def find_components(graph: Graph) -> Components:
    """Find the strongly connected components, by Tarjan's algorithm (1972) on a stack of its own."""
    count = len(graph.first_edges) - 1
    of_state, members = empty(count, np.int32), empty(count, np.int32)
    first_members, attractor = zeros(count + 1, np.int32), empty(count, np.int32)
    low, stack = zeros(count, np.int32), empty(count, np.int32)
    path = empty((count, 3), np.int32)  # A state, its next edge, and its height on the stack
    components = height = 0
    for root in range(count):
        head, depth = root if not low[root] else -1, 0
        while head >= 0 or depth:
            if head >= 0:
                stack[height], low[head], of_state[head] = head, height + 1, -1
                path[depth, 0] = head
                path[depth, 1] = graph.first_edges[head]
                path[depth, 2] = height
                height, depth, head = height + 1, depth + 1, -1
            state, edge = path[depth - 1, 0], path[depth - 1, 1]
            while edge < graph.first_edges[state + 1] and low[graph.heads[edge]]:
                if of_state[graph.heads[edge]] < 0:
                    low[state] = min(low[state], low[graph.heads[edge]])
                edge += 1
            path[depth - 1, 1] = edge
            if edge < graph.first_edges[state + 1]:
                head = graph.heads[edge]
                continue
            depth -= 1
            bottom = path[depth, 2]
            if low[state] == bottom + 1:
                first = first_members[components]
                for place in range(bottom, height):
                    of_state[stack[place]], members[first + place - bottom] = (
                        components,
                        stack[place],
                    )
                reached = components
                for place in range(bottom, height):
                    for edge in range(
                        graph.first_edges[stack[place]], graph.first_edges[stack[place] + 1]
                    ):
                        other = of_state[graph.heads[edge]]
                        if other != components:
                            agrees = (reached == components) | (reached == attractor[other])
                            reached = attractor[other] if agrees else SEVERAL
                attractor[components] = reached
                first_members[components + 1] = first + height - bottom
                components, height = components + 1, bottom
    return Components(of_state, members, first_members[: components + 1], attractor[:components])
