"""Priority classes (Fauré et al. 2006): only the first rank that can move acts, each move at rate 1."""

from __future__ import annotations

import numpy as np

from ...compiled.update_order import RANK_SHIFT
from ...states import States
from ..compiling import helper, inlined
from ..network import RISE, Hashes, Indices, Network
from .cell import Cell, Movers, flip, gather_movers, toggle, uniform

_NUMBER = (1 << RANK_SHIFT) - 1


@inlined
def _code(network: Network, state: States, row: int) -> int:
    return network.order[row, RISE + state[row]]  # type: ignore[no-any-return]


@helper
def _offers(
    network: Network, state: States, rows: Indices, count: int, wanted: int
) -> tuple[int, int]:
    """Return how many moves so many rows offer, and the place of the first row of the wanted move."""
    first, moves, leader = 1 << 30, 0, 0
    for place in range(count):
        first = min(first, _code(network, state, rows[place]) >> RANK_SHIFT)
    for place in range(count):
        code = _code(network, state, rows[place])
        is_new = code >> RANK_SHIFT == first
        for earlier in range(place if is_new and code & _NUMBER else 0):
            is_new &= _code(network, state, rows[earlier]) != code
        leader = place if is_new and moves == wanted else leader
        moves += is_new
    return moves, leader


@inlined
def _joins(network: Network, state: States, row: int, code: int) -> bool:
    return bool(code & _NUMBER) and _code(network, state, row) == code


@inlined
def count_moves(network: Network, movers: Movers, count: int) -> int:
    return _offers(network, movers.state, movers.rows, count, count)[0]


@inlined
def make_move(
    network: Network, movers: Movers, count: int, move: int, words: Hashes, first: int
) -> float:
    leader = _offers(network, movers.state, movers.rows, count, move)[1]
    code = _code(network, movers.state, movers.rows[leader])
    for mover in range(leader, count):
        if mover == leader or _joins(network, movers.state, movers.rows[mover], code):
            toggle(words, first, movers.places[mover])
    return 1.0


@helper
def advance(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Make one offered move after another. Each node that may flip before one counts as an event."""
    done, time = 0, 0.0
    while done < events:
        count = gather_movers(network, cell)
        if not count:
            break
        moves = _offers(network, cell.state, cell.due, count, count)[0]
        time -= np.log1p(-uniform(cell)) / moves
        if 0 <= duration <= time:
            return done, duration
        leader = _offers(network, cell.state, cell.due, count, int(uniform(cell) * moves))[1]
        code = _code(network, cell.state, cell.due[leader])
        for place in range(leader, count):
            if place == leader or _joins(network, cell.state, cell.due[place], code):
                flip(network, cell, cell.due[place])
        done += count
    return done, time
