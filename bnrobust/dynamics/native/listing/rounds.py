"""List the states that rounds of random order reach, without trying each order.

Within a round, all that matters is the state and which species still wait for their turn. Orders
that agree in those are followed as one, and a species that nothing can unsettle is left out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...states import States
from ..compiling import allocating, helper, inlined, kernel
from ..diagrams.nodes import Integers
from ..network import ABOVE, ALONG, LOWEST, RANK, Hashes, Network, rate_at
from .state_graph import TOO_MANY_STATES, TOO_MANY_TRANSITIONS, Graph, Rows

MOST_ROWS = 62
_WORK_A_TURN = 2


class Turns(NamedTuple):
    """By place among the listed rows, of which a state or a set has a bit each."""

    rows: Rows
    siblings: Rows
    """The places of its species, or of its line."""
    targets: Rows
    """The places of the species that it regulates."""
    ranks: Rows
    in_lines: int
    """The places that flip together with their siblings. A species moves by one level instead."""

    @classmethod
    def of(cls, network: Network, rows: Rows) -> Turns:
        """Find the turns among the rows that are listed."""
        bit_of = {row: 1 << place for place, row in enumerate(rows.tolist())}
        siblings, ranks = dict(bit_of), dict.fromkeys(bit_of, 0)
        in_lines = 0
        for row, rank in network.order[: network.moving_species, [LOWEST, RANK]].tolist():
            own, link = [row], ALONG if network.order[row, ALONG] >= 0 else ABOVE
            while (following := int(network.order[own[-1], link])) >= 0:
                own.append(following)
            own = [one for one in own if one in bit_of]
            in_lines |= sum(bit_of[one] for one in own if link == ALONG)
            siblings |= dict.fromkeys(own, sum(bit_of[one] for one in own))
            ranks |= dict.fromkeys(own, rank)
        spans = (network.targets[slice(*network.first_targets[row : row + 2])] for row in rows)
        targets = [sum({siblings.get(one, 0) for one in own.tolist()}) for own in spans]
        tables = (list(siblings.values()), targets, list(ranks.values()))
        of_species, of_targets, of_ranks = (np.array(one, np.int64) for one in tables)
        return cls(rows, of_species, of_targets, of_ranks, in_lines)


@helper
def _unstable(network: Network, turns: Turns, bits: int, among: int, state: States) -> int:
    for place, row in enumerate(turns.rows):
        state[row] = bits >> place & 1
    found = 0
    for place, row in enumerate(turns.rows):
        if among >> place & 1 and rate_at(network, row, state):
            found |= 1 << place
    return found


@inlined
def _at_stake(turns: Turns, unstable: int, waiting: int) -> int:
    """Return those of the waiting places that are unstable, or that could become so in this round."""
    found, seen = unstable & waiting, 0
    while found != seen:
        new, seen = found & ~seen, found
        for place in range(len(turns.rows)):
            found |= turns.targets[place] & waiting if new >> place & 1 else 0
    return found


@allocating
def _round(
    network: Network, turns: Turns, bits: int, state: States, budget: int
) -> tuple[dict[int, float], int]:
    """Return the chance of each state after one round, and the work."""
    every = (1 << len(turns.rows)) - 1
    unstable = _unstable(network, turns, bits, every, state)
    queue, chances = [(bits, _at_stake(turns, unstable, every), unstable)], [1.0]
    known, ends, at, work = {(bits, every): 0}, {bits: 0.0}, 0, 0
    while at < len(queue) and work <= budget:
        (now, waiting, unstable), chance, at = queue[at], chances[at], at + 1
        if not waiting:
            ends[now] = ends.get(now, 0.0) + chance
        first, nexts, count = 1 << 30, 0, 0
        for place, own in enumerate(turns.siblings):
            if waiting >> place & 1 and own & -own == 1 << place and turns.ranks[place] <= first:
                nexts, count = (nexts, count) if turns.ranks[place] == first else (0, 0)
                first, nexts, count = turns.ranks[place], nexts | 1 << place, count + 1
        for place, own in enumerate(turns.siblings):
            if not nexts >> place & 1:
                continue
            flipped, left = unstable & own, waiting & ~own
            flipped &= turns.in_lines | -flipped
            after = now ^ flipped
            later = _unstable(network, turns, after, left, state) if flipped else unstable
            key, work = (after, _at_stake(turns, later, left)), work + _WORK_A_TURN
            if key in known and known[key] >= at:
                chances[known[key]] += chance / count
            else:
                known[key] = len(queue)
                queue.append((after, key[1], later))
                chances.append(chance / count)
    return ends, work + 1


@kernel
def list_rounds(
    network: Network, turns: Turns, sources: States, budget: int, most_states: int
) -> tuple[int, Integers, Hashes, Graph]:
    """Do as `list_states`, for rules without chance."""
    state, numbers = sources[0].copy(), np.empty(len(sources), np.int32)
    found, number_of = [0][:0], {-1: -1}
    first_edges, heads, chances, work = [0], [0][:0], [0.0][:0], 0
    for source in range(len(sources)):
        bits = 0
        for place, row in enumerate(turns.rows):
            bits |= sources[source, row] << place
        if bits not in number_of:
            number_of[bits] = len(found)
            found.append(bits)
        numbers[source] = number_of[bits]
    while work >= 0 and len(first_edges) <= len(found):
        bits = found[len(first_edges) - 1]
        ends, spent = _round(network, turns, bits, state, budget - work)
        for end, chance in ends.items():
            if end not in number_of:
                number_of[end] = len(found)
                found.append(end)
            if end != bits:
                heads.append(number_of[end])
                chances.append(chance)
        first_edges.append(len(heads))
        work = TOO_MANY_TRANSITIONS if work + spent > budget else work + spent
        work = TOO_MANY_STATES if len(found) > most_states else work
    graph = Graph(np.array(first_edges, np.int32), np.array(heads, np.int32), np.array(chances))
    words: NDArray[np.uint64] = np.array(found, np.uint64)
    return work, numbers, words, graph
