"""Move a state by the network's update scheme: at random for a run, or every way for a listing.

`general` is the network's. It is an argument, since Numba drops a branch only on one that is None.
"""

from __future__ import annotations

import numpy as np

from ...schemes import (
    ASYNCHRONOUS_KERNEL,
    DISCRETE_KERNEL,
    PRIORITY_KERNEL,
    RANDOM_ORDER_KERNEL,
    SYNCHRONOUS_KERNEL,
)
from ...states import States
from ..compiling import helper, inlined
from ..network import Hashes, Network
from . import asynchronous, discrete, noise, priority, random_order, synchronous
from .cell import Cell, Movers, load
from .weights import weigh

General = int | None


@inlined
def begin(
    network: Network, general: General, cell: Cell, state: States, key: np.uint64, run: int
) -> None:
    """Put the cell in a run's first state. Its randomness depends on the key and its number alone."""
    load(network, cell, state, key, run)
    if general is not None and network.is_weighted:
        weigh(network, cell)


@inlined
def advance(
    network: Network, general: General, cell: Cell, events: int, duration: float
) -> tuple[int, float]:
    """Move the cell by its rules until the events or the time are used up, or nothing can flip.

    Returns how many of each were used. A negative duration leaves the clock out, which is faster.
    """
    if general is None:
        return asynchronous.at_one_rate(network, cell, events, duration)
    return _by_scheme(network, cell, events, duration)


@helper
def _by_scheme(network: Network, cell: Cell, events: int, duration: float) -> tuple[int, float]:
    if network.is_weighted:
        return asynchronous.at_own_rates(network, cell, events, duration)
    if network.kernel == ASYNCHRONOUS_KERNEL:
        return asynchronous.at_one_rate(network, cell, events, duration)
    if network.kernel == DISCRETE_KERNEL:
        return discrete.advance(network, cell, events, duration)
    if network.kernel == PRIORITY_KERNEL:
        return priority.advance(network, cell, events, duration)
    if network.kernel == RANDOM_ORDER_KERNEL:
        return random_order.advance(network, cell, events, duration)
    return synchronous.advance(network, cell, events, duration)


@inlined
def advance_with_noise(
    network: Network, general: General, cell: Cell, events: int, duration: float
) -> tuple[int, float]:
    """Do as `advance` for a finite duration, with any noise. A wait has no memory, so none is kept."""
    if general is None or not network.noisy_species:
        return advance(network, general, cell, events, duration)
    done, time = 0, 0.0
    while done < events:
        wait, species = noise.next_flip(network, cell)
        stretch = max(min(wait, duration - time), 0.0)
        taken, elapsed = advance(network, general, cell, events - done, stretch)
        done += taken
        if done >= events and elapsed < stretch:
            return done, time + elapsed
        if wait > stretch:
            return done, duration
        done, time = done + noise.make_flips(network, cell, species), time + wait
    return done, time


@inlined
def count_moves(network: Network, general: General, movers: Movers, count: int) -> int:
    """Return in how many ways a state can move, in which so many nodes can flip."""
    if general is None:
        return count
    if network.kernel == PRIORITY_KERNEL:
        return priority.count_moves(network, movers, count)
    is_together = network.kernel == SYNCHRONOUS_KERNEL
    return synchronous.count_moves(movers, count) if is_together else count


@inlined
def make_move(
    network: Network,
    general: General,
    movers: Movers,
    count: int,
    move: int,
    words: Hashes,
    first: int,
) -> float:
    """Make one of those moves in a packed state, and return its rate or its chance."""
    if general is None or network.kernel == ASYNCHRONOUS_KERNEL:
        return asynchronous.make_move(movers, move, words, first)
    if network.kernel == DISCRETE_KERNEL:
        return discrete.make_move(movers, count, move, words, first)
    if network.kernel == PRIORITY_KERNEL:
        return priority.make_move(network, movers, count, move, words, first)
    return synchronous.make_move(movers, count, move, words, first)
