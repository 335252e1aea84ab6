"""Asynchronous runs with their likelihood ratios: for each rate, the flips taken less those expected."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...states import States
from ..arrays import zeros
from ..blocks import Stop
from ..compiling import inlined, kernel
from ..network import Network
from ..schemes.cell import Cell, rate_of
from ..schemes.moves import General, advance, begin

_LOST_IN_THE_CLOCK = 1e-9
"""A wait that is this small beside the clock would lose its digits there, so the clock starts anew."""
_RATE, _SINCE, _VALUE = range(3)


class Scored(NamedTuple):
    """By run. `states` has the first ones, and is given the last."""

    states: States
    surprises: NDArray[np.float32]
    """By row, for its rise and its fall."""
    is_cut: NDArray[np.bool_]


@inlined
def _book(
    network: Network, cell: Cell, row: int, clock: float, books: Floats, surprises: Floats
) -> None:
    """Take off the flips that were expected of a row since it was last booked."""
    if books[row, _RATE]:
        surprises[row, int(books[row, _VALUE])] -= books[row, _RATE] * (clock - books[row, _SINCE])
    books[row, _RATE], books[row, _SINCE] = rate_of(network, cell, row), clock
    books[row, _VALUE] = cell.state[row]


@kernel
def run_with_ratios(
    network: Network,
    general: General,
    cell: Cell,
    key: np.uint64,
    runs: NDArray[np.int64],
    horizon: float,
    limit: int,
    stop: Stop,
    out: Scored,
) -> None:
    """Follow each run to the horizon, or until it has taken so many events."""
    rows = len(cell.state)
    books, surprises = zeros((rows, 3), np.float64), zeros((rows, 2), np.float64)
    for place, run in enumerate(runs):
        begin(network, general, cell, out.states[place], key, run)
        for row in range(rows):
            books[row, _RATE] = surprises[row, 0] = surprises[row, 1] = 0
            _book(network, cell, row, 0.0, books, surprises)
        time, clock, done, taken, wait = 0.0, 0.0, 0, 1, 0.0
        while taken and done < limit and not stop[0]:
            cell.due[0] = rows
            left = max(horizon - time, 0.0)
            taken, wait = advance(network, general, cell, 1, left)
            if taken and wait < _LOST_IN_THE_CLOCK * clock:
                for row in range(rows):
                    surprises[row, int(books[row, _VALUE])] -= books[row, _RATE] * (
                        clock - books[row, _SINCE]
                    )
                    books[row, _SINCE] = 0
                clock = 0.0
            time, clock, done, row = time + wait, clock + wait, done + taken, cell.due[0]
            if row < rows:
                surprises[row, 1 - cell.state[row]] += 1
                for link in range(network.first_targets[row], network.first_targets[row + 1]):
                    _book(network, cell, network.targets[link], clock, books, surprises)
        out.is_cut[place] = taken > 0
        for row in range(rows):
            _book(network, cell, row, clock, books, surprises)
            out.states[place, row] = cell.state[row]
            out.surprises[place, row, 0] = surprises[row, 0]
            out.surprises[place, row, 1] = surprises[row, 1]
