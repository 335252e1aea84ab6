"""Follow given states into their cycles, under synchronous update."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..bits import LANES, Rows, any_set, everywhere, ite, lane_of, load, store
from ..compiling import kernel
from .stepping import Machine, differs, save, step


@kernel
def follow(
    machine: Machine,
    rows: Rows,
    wait: int,
    window: int,
    periods: NDArray[np.int64],
    trace: NDArray[np.uint8],
) -> None:
    """Take `wait` steps, and then up to `window` more, until every run is back.

    `rows` has five blocks of a row a node. The first holds the states, and gets the smallest state
    of each cycle. The second gets the nodes that vary. A period stays 0 if the run did not return.
    `trace` gets the states that lane 0 passes through after the wait, as far as it has room.
    """
    nodes, values = len(machine.outputs), machine.values
    varied, start, scratch = nodes, 2 * nodes, 4 * nodes
    for node in range(nodes):
        store(values, 2 * node + 2, load(rows, node))
    for _ in range(wait):
        step(machine)
    save(machine, rows, start)
    for node in range(nodes):
        store(rows, node, load(values, 2 * node + 2))
        store(rows, varied + node, everywhere(0))
    away = everywhere(1)
    for time in range(1, window + 1):
        if time <= len(trace):
            for node in range(nodes):
                trace[time - 1, node] = lane_of(values, 2 * node + 2, 0)
        step(machine)
        smaller = everywhere(0)
        for node in range(nodes - 1, -1, -1):
            now, least = load(values, 2 * node + 2), load(rows, node)
            smaller = ite(now ^ least, least, smaller)
            store(
                rows,
                varied + node,
                load(rows, varied + node) | (now ^ load(rows, start + 2 * node)),
            )
        for node in range(nodes):
            store(rows, node, ite(smaller, load(values, 2 * node + 2), load(rows, node)))
        back = away & ~differs(machine, 0, rows, start)
        if any_set(back):
            store(rows, scratch, back)
            for lane in range(LANES):
                periods[lane] += time * lane_of(rows, scratch, lane)
            away ^= back
            if not any_set(away):
                break
