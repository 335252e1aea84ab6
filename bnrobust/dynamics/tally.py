"""What either engine finds, by row of the circuit, and how that becomes a value with its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum

import numpy as np

from .estimates import UNSEEN_EVENTS, Floats, Series

MEASURES = ("coherence", "quasicoherence", "fragility", "final_distance", "settled_derrida_1")
COHERENCE, QUASICOHERENCE, FRAGILITY, FINAL_DISTANCE, SETTLED_DERRIDA_1 = range(len(MEASURES))


@dataclass(frozen=True)
class Sampling:
    pairs: int
    """For each flipped node."""
    steps: int
    runs: int
    unsettled: int
    unsettled_shares: Floats
    """By flipped row, and then for the runs with no flip."""
    shared_schedule: bool
    largest: Floats
    """For each measure, the size of an event that the runs may have missed."""
    control: Floats | None
    """By batch and measure, with no flip."""


@dataclass(frozen=True)
class Tally:
    on: Floats
    """By batch and row."""
    by_flip: Floats
    """By batch, measure and flipped row. NaN where a measure is not defined."""
    sampling: Sampling | None = None

    def _least_error(self, size: float, rows: int) -> float:
        if self.sampling is None:
            return 0.0
        independent = self.sampling.pairs * (1 if self.sampling.shared_schedule else rows)
        return UNSEEN_EVENTS * size / independent

    def _series(
        self, batches: Floats, least_error: float, rows: Sequence[int] | slice, most: float
    ) -> Series:
        """Make a series whose bounds let an unsettled run have any value from 0 to `most`."""
        share = float(self.sampling.unsettled_shares[rows].mean()) if self.sampling else 0.0
        mean = min(max(float(batches.mean()), 0.0), most)
        return Series(batches, least_error, min(share * most, mean), min(share * most, most - mean))

    def _most(self, measure: int) -> int:
        return 1 if measure in (COHERENCE, QUASICOHERENCE) else self.on.shape[1]

    def probability_on(self, row: int) -> Series:
        rows = self.sampling.runs // self.sampling.pairs if self.sampling else 1
        return self._series(self.on[:, row], self._least_error(1, rows), slice(None), 1)

    def measure(self, measure: int, rows: Sequence[int]) -> Series | None:
        """Return the mean over these flipped rows."""
        values = self.by_flip[:, measure, rows]
        if not rows or np.isnan(values).any():
            return None
        if self.sampling is None:
            return Series.exactly(fsum(values[0]) / len(rows))
        least = self._least_error(float(self.sampling.largest[measure]), len(rows))
        return self._series(values.mean(axis=1), least, rows, self._most(measure))

    def control(self, measure: int) -> Series | None:
        if self.sampling is None or (control := self.sampling.control) is None:
            return None
        if np.isnan(control[:, measure]).any():
            return None
        least = self._least_error(float(self.sampling.largest[measure]), 1)
        unflipped = slice(self.on.shape[1], None)
        return self._series(control[:, measure], least, unflipped, self._most(measure))
