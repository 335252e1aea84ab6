"""Asynchronous update: one node flips at a time, each at its rate."""

from __future__ import annotations

import numpy as np

from ..compiling import helper, inlined
from ..network import Hashes, Network
from ..random_numbers import GOLDEN, exponential, mixed, unit_interval
from .cell import ONE, Cell, Movers, can_flip, flip_in_list, rate_of, toggle
from .weights import LIGHT, RATE, WEIGHT, exact_weight, flip_weighted, rescale, row_at


@inlined
def make_move(movers: Movers, move: int, words: Hashes, first: int) -> float:
    toggle(words, first, movers.places[move])
    return movers.rates[move]  # type: ignore[no-any-return]


@helper
def at_one_rate(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Do as `moves.advance`, and leave the last row that flipped at the head of `due`."""
    done, time, word, count = 0, 0.0, cell.random[0], cell.length[0]
    while done < events and count:
        word += GOLDEN
        drawn = mixed(word)
        if duration >= 0:
            time += exponential(drawn) / count / network.fastest
            if time >= duration:
                time = duration
                break
        place = np.uint32((drawn >> np.uint64(32)) * count >> np.uint64(32))
        done, row, count = done + 1, cell.waiting[place], np.uint32(count - ONE)
        cell.waiting[place], cell.is_waiting[row] = cell.waiting[count], 0
        if can_flip(network, cell, row):
            cell.due[0] = row
            count = flip_in_list(network, cell, row, count)  # type: ignore[arg-type]
    cell.random[0], cell.length[0] = word, count
    return done, time


@helper
def at_own_rates(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Do as `at_one_rate`, with each node as likely as its rate."""
    done, time, word, total = 0, 0.0, cell.random[0], cell.sums[-1]
    while done < events and total:
        if not LIGHT <= np.int64(total) <= cell.heaviest:
            rescale(network, cell)
            total = cell.sums[-1]
        word += GOLDEN + GOLDEN
        drawn, whole = mixed(word), np.int64(total)
        if duration >= 0:
            # The word's lower half gives the wait, and sways the row by under one part in 2³².
            time += exponential(drawn) * cell.scale[WEIGHT] / whole / cell.scale[RATE]
            if time >= duration:
                time = duration
                break
        point = np.uint64(np.int64(unit_interval(drawn) * whole))
        done, row = done + 1, row_at(cell, point - np.uint64(point >= total))
        if np.int64(cell.weights[row]) < LIGHT:
            chance = exact_weight(cell, rate_of(network, cell, row)) / cell.weights[row]
            if unit_interval(mixed(word - GOLDEN)) >= chance:
                continue
        cell.due[0] = row
        total = flip_weighted(network, cell, row, total)
    cell.random[0], cell.sums[-1] = word, total
    return done, time
