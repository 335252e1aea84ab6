"""MaBoSS's discrete time: one node flips in each tick, chosen as likely as its rate."""

from __future__ import annotations

from ..compiling import helper, inlined
from ..network import Hashes, Network, rate_at
from .asynchronous import SHRINK
from .cell import Cell, Movers, flip, gather_movers, toggle, uniform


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
        count = gather_movers(cell)
        if not count:
            break
        total, chosen = 0.0, cell.due[0]
        for place in range(count):
            rate = rate_at(network, cell.due[place], cell.state) * SHRINK
            total += rate
            chosen = cell.due[place] if uniform(cell) * total < rate else chosen
        flip(network, cell, chosen)
        done += 1
    return done, 1.0 * done
