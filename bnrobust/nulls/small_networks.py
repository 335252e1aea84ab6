"""The synchronous long run of a small random network, from the successor of each of its states.

The general engine spends longer on compiling such a network than this takes for all its states.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..function.compiling import table_of
from ..function.truth_table import TruthTable
from ..robustness.compiled import CompiledModel

MOST_NODES = 18


class SmallNetworks:
    """Networks with one wiring. Node k is bit k of a state's number."""

    def __init__(self, compiled: CompiledModel) -> None:
        self._bits = {name: bit for bit, name in enumerate(compiled.nodes)}
        self._states = np.arange(1 << len(self._bits), dtype=np.int32)
        self._flipped = [self._bits[name] for name in compiled.counted]
        regulators = {name: node.regulators() for name, node in compiled.nodes.items()}
        self._widths = {name: len(own) for name, own in regulators.items()}
        self._rows = {name: self._rows_of(own) for name, own in regulators.items()}
        rules = compiled.model.rules
        self._tables = {name: table_of(rules[name], own).bits for name, own in regulators.items()}

    def _rows_of(self, regulators: Iterable[str]) -> NDArray[np.int32]:
        rows = np.zeros_like(self._states)
        for name in regulators:
            rows = 2 * rows + (self._states >> self._bits[name] & 1)
        return rows

    def measures(self, tables: Mapping[str, int]) -> Sequence[float]:
        """Return the coherence, the fragility and the number of attractors, with these rules replaced."""
        ahead = np.zeros_like(self._states)
        for name, bits in (self._tables | dict(tables)).items():
            outputs = (
                TruthTable(self._widths[name], bits).to_array().astype(np.int32) << self._bits[name]
            )
            ahead |= outputs.take(self._rows[name])
        cyclic, far = _onto_cycles(ahead)
        # Doubling the steps takes each cyclic state round to the lowest one of its cycle.
        lowest, steps = np.arange(len(cyclic)), np.searchsorted(cyclic, ahead[cyclic])
        for _ in range(len(cyclic).bit_length()):
            lowest, steps = np.minimum(lowest, lowest[steps]), steps[steps]
        numbers = np.zeros_like(ahead)
        numbers[cyclic] = own = np.unique(lowest, return_inverse=True)[1]
        ends, count = numbers.take(far).astype(np.int64), int(own.max()) + 1
        sums = [np.bincount(own, cyclic >> bit & 1) for bit in self._flipped]
        means = np.array(sums).T / np.bincount(own)[:, None]
        apart, gaps = 0, 0.0
        for bit in self._flipped:
            off, on = ends.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
            pairs, counts = np.unique((off * count + on)[off != on], return_counts=True)
            apart += int(counts.sum())
            gaps += float(counts @ np.abs(means[pairs // count] - means[pairs % count]).sum(axis=1))
        flips = len(self._flipped) * len(ends) // 2
        return 1 - apart / flips, gaps / flips, count


def _onto_cycles(ahead: NDArray[np.int32]) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
    """Return the states on cycles, and for each state one on the cycle that it reaches."""
    left = len(ahead)
    while True:
        ahead, is_reached = ahead.take(ahead), np.zeros(len(ahead), bool)
        is_reached[ahead] = True
        if (reached := int(np.count_nonzero(is_reached))) == left:
            return np.flatnonzero(is_reached), ahead
        left = reached
