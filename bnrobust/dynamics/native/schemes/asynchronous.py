"""Asynchronous update: one node flips at a time, each at its rate."""

from __future__ import annotations

import numpy as np

from ..compiling import helper, inlined
from ..network import Hashes, Network, rate_at
from ..random_numbers import GOLDEN, mixed, unit_interval
from .cell import (
    GROUP,
    LISTS,
    ONE,
    Cell,
    Movers,
    can_flip,
    delist,
    flip,
    flip_in_one_group,
    toggle,
)

SHRINK = 2.0**-24
"""Rates are summed at this scale, as a few near the largest float would overflow."""


@inlined
def make_move(movers: Movers, move: int, words: Hashes, first: int) -> float:
    toggle(words, first, movers.places[move])
    return movers.rates[move]  # type: ignore[no-any-return]


@inlined
def advance(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    if len(cell.counts) == 2 and not network.is_mixed[1]:
        return _events_at_one_rate(network, cell, events, duration)
    return _events(network, cell, events, duration)


@inlined
def _place_among(count: int, drawn: np.uint64) -> int:
    return np.uint32((drawn >> np.uint64(32)) * count >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _wait(shrunk_rate: float, drawn: np.uint64) -> float:
    return -np.log(1 - unit_interval(drawn)) * SHRINK / shrunk_rate  # type: ignore[no-any-return]


@helper
def _events_at_one_rate(
    network: Network, cell: Cell, events: int, duration: float
) -> tuple[int, float]:
    """Do as `_events` where all rates are alike, as in most models."""
    done, time, word = 0, 0.0, cell.random[0]
    count, waiting, rate = cell.counts[1], cell.waiting[1], network.ceilings[1] * SHRINK
    while done < events and count:
        word += GOLDEN
        place = _place_among(count, mixed(word))
        if duration >= 0:
            word += GOLDEN
            time += _wait(count * rate, mixed(word))
            if time >= duration:
                time = duration
                break
        done, row, count = done + 1, waiting[place], np.uint32(count - ONE)
        waiting[place], cell.nodes[row, LISTS] = waiting[count], ONE
        if can_flip(cell, row):
            count = flip_in_one_group(network, cell, row, count)  # type: ignore[arg-type]
    cell.random[0], cell.counts[1] = word, count
    return done, time


@helper
def _events(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Flip one node after another, each as likely as its rate."""
    groups, time, word = len(cell.counts), 0.0, cell.random[0]
    done = 0
    while done < events:
        word += GOLDEN
        drawn, group, total = mixed(word), np.uint32(1), 0.0
        for other in range(1, groups):
            total += cell.counts[other] * SHRINK * network.ceilings[other]
        if not total:
            break
        word += GOLDEN
        point, below = unit_interval(mixed(word)) * total, 0.0
        for other in range(1, groups - 1):
            below += cell.counts[other] * SHRINK * network.ceilings[other]
            group = np.uint32(group + (below <= point))
        if duration >= 0:
            word += GOLDEN
            time += _wait(total, mixed(word))
            if time >= duration:
                time = duration
                break
        done += 1
        place = _place_among(cell.counts[group], drawn)
        row = cell.waiting[group, place]
        if cell.nodes[row, GROUP] != group:
            delist(cell, group, place)  # type: ignore[arg-type]
            continue
        if network.is_mixed[group]:
            word += GOLDEN
            if unit_interval(mixed(word)) * network.ceilings[group] >= rate_at(
                network, row, cell.state
            ):
                continue
        delist(cell, group, place)  # type: ignore[arg-type]
        flip(network, cell, row)
    cell.random[0] = word
    return done, time
