"""Asynchronous update: one node flips at a time, each at its rate."""

from __future__ import annotations

import numpy as np

from ..compiling import inlined
from ..network import Hashes, Network
from ..random_numbers import GOLDEN, exponential, mixed, unit_interval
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
    rate_of,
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
    """Do as `moves.advance`, and leave the last row that flipped at the head of `due`."""
    if len(cell.counts) == 2 and not network.is_mixed[1]:
        return _events_at_one_rate(network, cell, events, duration)
    return _events(network, cell, events, duration)


@inlined
def _place_among(count: int, drawn: np.uint64) -> int:
    return np.uint32((drawn >> np.uint64(32)) * count >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _events_at_one_rate(
    network: Network, cell: Cell, events: int, duration: float
) -> tuple[int, float]:
    """Do as `_events` where all rates are alike, as in most models."""
    done, time, word = 0, 0.0, cell.random[0]
    count, waiting, rate = cell.counts[1], cell.waiting[1], network.ceilings[1]
    while done < events and count:
        word += GOLDEN
        drawn = mixed(word)
        place = _place_among(count, drawn)
        if duration >= 0:
            time += exponential(drawn) / count / rate
            if time >= duration:
                time = duration
                break
        done, row, count = done + 1, waiting[place], np.uint32(count - ONE)
        waiting[place], cell.nodes[row, LISTS] = waiting[count], ONE
        if can_flip(cell, row):
            cell.due[0] = row
            count = flip_in_one_group(network, cell, row, count)  # type: ignore[arg-type]
    cell.random[0], cell.counts[1] = word, count
    return done, time


@inlined
def _events(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Flip one node after another, each as likely as its rate."""
    groups, sums, time, word, done = len(cell.counts), cell.sums, 0.0, cell.random[0], 0
    while done < events:
        total = 0.0
        for other in range(1, groups):
            total = sums[other] = total + cell.counts[other] * SHRINK * network.ceilings[other]
        if not total:
            break
        drawn, second = mixed(word + GOLDEN), mixed(word + GOLDEN + GOLDEN)
        word += GOLDEN + GOLDEN
        if duration >= 0:
            time += exponential(drawn) * SHRINK / total
            if time >= duration:
                time = duration
                break
        done, point, passed = done + 1, unit_interval(second) * total, 1
        for other in range(1, groups - 1):
            passed += sums[other] <= point
        group = np.uint32(passed)
        place = _place_among(cell.counts[group], drawn)
        row = cell.waiting[group, place]
        if cell.nodes[row, GROUP] != group:
            delist(cell, group, place)  # type: ignore[arg-type]
            continue
        if network.is_mixed[group]:
            word += GOLDEN
            if unit_interval(mixed(word)) * network.ceilings[group] >= rate_of(network, cell, row):
                continue
        delist(cell, group, place)  # type: ignore[arg-type]
        cell.due[0] = row
        flip(network, cell, row)
    cell.random[0] = word
    return done, time
