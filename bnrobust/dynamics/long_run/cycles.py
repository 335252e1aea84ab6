"""Where given states end up under synchronous update. Each answer is exact for its state."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled.circuit import Circuit
from ..native.bits import LANES, new_rows
from ..native.gates.cycles import follow
from ..native.gates.stepping import Machine
from ..states import States, WeightedStates
from . import limits

_NO_TRACE = np.zeros((0, 0), np.uint8)


class CycleEnds(NamedTuple):
    """For each state: its cycle's length, or 0 if none was found, smallest state and varying nodes."""

    periods: NDArray[np.int64]
    smallest: States
    varying: States

    def at(self, rows: list[int]) -> CycleEnds:
        return CycleEnds(self.periods[rows], self.smallest[rows], self.varying[rows])


class Follower:
    def __init__(self, circuit: Circuit) -> None:
        self._nodes = len(circuit.nodes)
        self._machine = Machine.of(circuit)
        self._rows = new_rows(4 * self._nodes + 1)

    def after(self, states: States, wait: int, window: int, trace: States = _NO_TRACE) -> CycleEnds:
        """Return the cycles that up to 512 states are in after `wait` steps."""
        lanes = np.resize(states, (LANES, self._nodes))
        bits = self._rows.view(np.uint8)
        bits[: self._nodes] = np.packbits(lanes.T, axis=1, bitorder="little")
        periods = np.zeros(LANES, np.int64)
        follow(self._machine, self._rows, wait, window, periods, trace)
        found = np.unpackbits(bits[: 2 * self._nodes], axis=1, bitorder="little").T[: len(states)]
        return CycleEnds(periods[: len(states)], found[:, : self._nodes], found[:, self._nodes :])

    def ends(self, states: States, steps: int) -> CycleEnds:
        """Return the cycle that each state reaches, looking for up to `steps` steps."""
        blocks = []
        for first in range(0, len(states), LANES):
            block, wait = states[first : first + LANES], min(limits.FIRST_WAIT, steps)
            while not (ends := self.after(block, wait, wait)).periods.all() and wait < steps:
                wait = min(4 * wait, steps)
            blocks.append(ends)
        return CycleEnds(*map(np.concatenate, zip(*blocks, strict=True)))

    def cycle(self, state: States, length: int) -> WeightedStates:
        """Return the cycle through a state, with its states in the order of time."""
        trace = np.zeros((length, self._nodes), np.uint8)
        self.after(state[None], 0, length, trace)
        return WeightedStates.equally(trace)
