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
        # Doubling the steps brings each state onto its cycle, and round it to its lowest state.
        lowest = self._states
        for _ in self._bits:
            lowest, ahead = np.minimum(lowest, lowest.take(ahead)), ahead.take(ahead)
        names, is_cyclic = lowest.take(ahead), np.bincount(ahead, minlength=len(ahead)) > 0
        numbers = np.cumsum(names == self._states, dtype=np.int32) - 1
        ends, cyclic, count = numbers.take(names), np.flatnonzero(is_cyclic), int(numbers[-1]) + 1
        sums = [np.bincount(ends[cyclic], cyclic >> bit & 1, count) for bit in self._flipped]
        means = np.array(sums).T / np.bincount(ends[cyclic])[:, None]
        apart, gaps = 0, 0.0
        for bit in self._flipped:
            off, on = ends.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
            pairs, counts = np.unique(
                (off.astype(np.int64) * count + on)[off != on], return_counts=True
            )
            apart += int(counts.sum())
            gaps += float(counts @ np.abs(means[pairs // count] - means[pairs % count]).sum(axis=1))
        flips = len(self._flipped) * len(ends) // 2
        return 1 - apart / flips, gaps / flips, count
