"""Synchronous update: all nodes move at once, each for certain or with its chance."""

from __future__ import annotations

from ..compiling import helper, inlined
from ..network import Hashes, Network
from .cell import Cell, Movers, flip, gather_movers, rate_of, toggle, uniform


@inlined
def count_moves(movers: Movers, count: int) -> int:
    choices = 0
    for mover in range(count):
        choices += movers.rates[mover] < 1
    return 1 << min(choices, 40)


@inlined
def make_move(movers: Movers, count: int, move: int, words: Hashes, first: int) -> float:
    """Flip the certain nodes, and each uncertain one if its bit of `move` is set."""
    chance = 1.0
    for mover in range(count):
        own = movers.rates[mover]
        flips = own >= 1 or move & 1 == 1
        if own < 1:
            chance, move = chance * (own if flips else 1 - own), move >> 1
        if flips:
            toggle(words, first, movers.places[mover])
    return chance


@helper
def advance(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Take whole rounds. Each node that may flip in one counts as an event."""
    done, time = 0, 0.0
    while done < events and not 0 <= duration < time + 1:
        due, able = 0, gather_movers(network, cell)
        for place in range(able):
            row = cell.due[due] = cell.due[place]
            due += uniform(cell) < rate_of(network, cell, row)
        if not able:
            break
        for place in range(due):
            flip(network, cell, cell.due[place])
        done, time = done + able, time + 1
    return done, time
