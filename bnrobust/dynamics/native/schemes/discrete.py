"""MaBoSS's discrete time: one node flips in each tick, chosen as likely as its rate."""

from __future__ import annotations

from ..compiling import helper, inlined
from ..network import Hashes, Network
from .cell import Cell, Movers, flip, gather_movers, rate_of, toggle, uniform

_SHRINK = 2.0**-24
"""Rates are summed at this scale, as a few near the largest float would overflow."""


@inlined
def make_move(movers: Movers, count: int, move: int, words: Hashes, first: int) -> float:
    total = 0.0
    for mover in range(count):
        total += movers.rates[mover] / movers.rates[move]
    toggle(words, first, movers.places[move])
    return 1 / total


@helper
def advance(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Take whole ticks, each of which is one event."""
    done = 0
    while done < events and not 0 <= duration < done + 1:
        count = gather_movers(network, cell)
        if not count:
            break
        total, chosen = 0.0, cell.due[0]
        for place in range(count):
            rate = rate_of(network, cell, cell.due[place]) * _SHRINK
            total += rate
            chosen = cell.due[place] if uniform(cell) * total < rate else chosen
        flip(network, cell, chosen)
        done += 1
    return done, 1.0 * done
