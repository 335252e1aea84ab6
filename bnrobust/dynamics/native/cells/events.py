"""Follow one cell from event to event, and look again only at the targets of the node that flipped.

The nodes that may flip wait in a list for each group of rates. One that no longer may stays there
until it is drawn, which then does nothing. That keeps the chain exact, and spares the inner loop
the branches that a processor cannot predict.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...states import States
from ..compiling import helper, inlined
from ..network import WIDE, Hashes, Indices, Network, leaf_at, rate_at
from ..random_numbers import GOLDEN, mixed, unit_interval

_INDEX, _GROUP, _LISTS = range(3)
"""For each row: its place in the tables, its present group, and a bit for each list that it is in."""
_ONE = np.uint32(1)
_SHRINK = 2.0**-24
"""Rates are summed at this scale, as a few near the largest float would overflow."""


class Cell(NamedTuple):
    state: States
    nodes: Indices
    waiting: Indices
    counts: Indices
    random: Hashes
    due: Indices

    @classmethod
    def of(cls, network: Network) -> Cell:
        rows, groups = len(network.table_starts), len(network.ceilings)
        # Threads' cells may lie side by side, and must not share a cache line.
        counts, random = np.zeros(groups + 32, np.uint32)[16:-16], np.zeros(17, np.uint64)[8:9]
        nodes, waiting = np.zeros((rows, 4), np.uint32), np.zeros((groups, rows + 1), np.uint32)
        return cls(
            np.zeros(rows, np.uint8), nodes, waiting, counts, random, np.zeros(rows, np.uint32)
        )


@inlined
def uniform(cell: Cell) -> float:
    cell.random[0] += GOLDEN
    return unit_interval(mixed(cell.random[0]))


@inlined
def can_flip(cell: Cell, row: int) -> bool:
    return cell.nodes[row, _GROUP] != 0  # type: ignore[no-any-return]


@inlined
def _join(cell: Cell, row: int, group: int) -> int:
    """1 if it is new to the group's list. Group 0 is for a rate of 0, and no row is new to that."""
    lists = cell.nodes[row, _LISTS]
    cell.nodes[row, _GROUP], cell.nodes[row, _LISTS] = group, lists | _ONE << group
    return ~lists >> group & _ONE  # type: ignore[no-any-return]


@inlined
def _enlist(cell: Cell, row: int, group: int) -> None:
    count = cell.counts[group]
    cell.waiting[group, count] = row
    cell.counts[group] = count + _join(cell, row, group)


@inlined
def _delist(cell: Cell, group: int, place: int) -> None:
    last = np.uint32(cell.counts[group] - _ONE)
    cell.nodes[cell.waiting[group, place], _LISTS] ^= _ONE << group
    cell.waiting[group, place], cell.counts[group] = cell.waiting[group, last], last


@inlined
def _pass_on(network: Network, cell: Cell, link: int) -> tuple[int, int]:
    """A flip along the link. Returns the target, and its new group."""
    target, bit = network.targets[link, 0], network.targets[link, 1]
    if bit == WIDE:
        return target, network.leaf_groups[leaf_at(network, target, cell.state)]
    index = cell.nodes[target, _INDEX] = cell.nodes[target, _INDEX] ^ bit
    return target, network.tables[index]


@inlined
def _flip_in_one_group(network: Network, cell: Cell, row: int, count: int) -> int:
    """The only list's length stays in a register, which nearly halves the time. Returns it."""
    cell.state[row] ^= 1
    for link in range(network.first_targets[row], network.first_targets[np.uint32(row + _ONE)]):
        target, group = _pass_on(network, cell, link)
        cell.waiting[1, count] = target
        count = np.uint32(count + _join(cell, target, group))  # type: ignore[assignment]
    return count


@inlined
def flip(network: Network, cell: Cell, row: int) -> None:
    if len(cell.counts) == 2:
        cell.counts[1] = _flip_in_one_group(network, cell, row, cell.counts[1])
        return
    cell.state[row] ^= 1
    for link in range(network.first_targets[row], network.first_targets[np.uint32(row + _ONE)]):
        target, group = _pass_on(network, cell, link)
        _enlist(cell, target, group)


@helper
def load(network: Network, cell: Cell, state: States) -> None:
    for group in range(len(cell.counts)):
        cell.counts[group] = 0
    for row in range(len(state)):
        cell.state[row] = state[row]
        cell.nodes[row, _INDEX], cell.nodes[row, _LISTS] = network.table_starts[row], 1
    for row in range(len(state)):
        for link in range(network.first_targets[row], network.first_targets[row + 1]):
            cell.nodes[network.targets[link, 0], _INDEX] ^= (
                network.targets[link, 1] * state[row] & WIDE - 1
            )
    for row in range(len(state)):
        is_wide = network.targets[_own_link(network, row), 1] == WIDE
        group = (
            network.leaf_groups[leaf_at(network, row, state)]
            if is_wide
            else network.tables[cell.nodes[row, _INDEX]]
        )
        _enlist(cell, row, group)


@inlined
def _own_link(network: Network, row: int) -> int:
    link = np.int64(network.first_targets[row])
    while network.targets[link, 0] != row:
        link += 1
    return link  # type: ignore[return-value]


@inlined
def copy_cell(source: Cell, cell: Cell) -> None:
    for row in range(len(cell.state)):
        cell.state[row] = source.state[row]
    for row in range(len(cell.state)):
        for column in range(4):
            cell.nodes[row, column] = source.nodes[row, column]
    for group in range(1, len(cell.counts)):
        cell.counts[group] = source.counts[group]
        for place in range(cell.counts[group]):
            cell.waiting[group, place] = source.waiting[group, place]


@helper
def advance(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """Until the events or the time are used up, or nothing can flip. Returns how many of each were.

    A negative duration leaves the clock out, which is faster.
    """
    if not network.is_asynchronous:
        return _steps(network, cell, events, duration)
    if len(cell.counts) == 2 and not network.is_mixed[1]:
        return _events_at_one_rate(network, cell, events, duration)
    return _events(network, cell, events, duration)


@inlined
def _place_among(count: int, drawn: np.uint64) -> int:
    return np.uint32((drawn >> np.uint64(32)) * count >> np.uint64(32))  # type: ignore[return-value]


@inlined
def _wait(shrunk_rate: float, drawn: np.uint64) -> float:
    return -np.log(1 - unit_interval(drawn)) * _SHRINK / shrunk_rate  # type: ignore[no-any-return]


@helper
def _events_at_one_rate(
    network: Network, cell: Cell, events: int, duration: float
) -> tuple[int, float]:
    """As `_events`. Most models have no rates of their own, and this is their inner loop."""
    done, time, word = 0, 0.0, cell.random[0]
    count, waiting, rate = cell.counts[1], cell.waiting[1], network.ceilings[1] * _SHRINK
    while done < events and count:
        word += GOLDEN
        place = _place_among(count, mixed(word))
        if duration >= 0:
            word += GOLDEN
            time += _wait(count * rate, mixed(word))
            if time >= duration:
                time = duration
                break
        done, row, count = done + 1, waiting[place], np.uint32(count - _ONE)
        waiting[place], cell.nodes[row, _LISTS] = waiting[count], _ONE
        if can_flip(cell, row):
            count = _flip_in_one_group(network, cell, row, count)  # type: ignore[arg-type]
    cell.random[0], cell.counts[1] = word, count
    return done, time


@helper
def _events(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """One node at a time, each as likely as its rate."""
    groups, time, word = len(cell.counts), 0.0, cell.random[0]
    done = 0
    while done < events:
        word += GOLDEN
        drawn, group, total = mixed(word), np.uint32(1), 0.0
        for other in range(1, groups):
            total += cell.counts[other] * _SHRINK * network.ceilings[other]
        if not total:
            break
        word += GOLDEN
        point, below = unit_interval(mixed(word)) * total, 0.0
        for other in range(1, groups - 1):
            below += cell.counts[other] * _SHRINK * network.ceilings[other]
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
        if cell.nodes[row, _GROUP] != group:
            _delist(cell, group, place)  # type: ignore[arg-type]
            continue
        if network.is_mixed[group]:
            word += GOLDEN
            if unit_interval(mixed(word)) * network.ceilings[group] >= rate_at(
                network, row, cell.state
            ):
                continue
        _delist(cell, group, place)  # type: ignore[arg-type]
        flip(network, cell, row)
    cell.random[0] = word
    return done, time


@helper
def _steps(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    """All nodes at once. Each that may flip counts as an event."""
    done, time = 0, 0.0
    while done < events and not 0 <= duration < time + 1:
        due = able = 0
        for group in range(1, len(cell.counts)):
            for place in range(np.int64(cell.counts[group]) - 1, -1, -1):
                row = cell.waiting[group, place]
                if cell.nodes[row, _GROUP] != group:
                    _delist(cell, group, place)
                    continue
                chance = (
                    rate_at(network, row, cell.state)
                    if network.is_mixed[group]
                    else network.ceilings[group]
                )
                cell.due[due] = row
                due, able = due + (uniform(cell) < chance), able + 1
        if not able:
            break
        for place in range(due):
            flip(network, cell, cell.due[place])
        done, time = done + able, time + 1
    return done, time
