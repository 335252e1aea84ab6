"""A function of many variables, as a decision diagram laid out level by level."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .truth_table import TruthTable

Counts = NDArray[Any]


class Level(NamedTuple):
    """The subfunctions that test one variable: where each leads, among those of the next level."""

    variable: int
    low: tuple[int, ...]
    high: tuple[int, ...]


@dataclass(frozen=True)
class Diagram:
    """Every path passes every level, so that one step of a count is one array operation.

    It answers the same questions as TruthTable. `leaves` are the outputs below the last level.
    """

    levels: tuple[Level, ...]
    leaves: tuple[int, ...]

    @property
    def width(self) -> int:
        return len(self.levels)

    @property
    def weight(self) -> int:
        ones = list(self.leaves)
        for _, low, high in reversed(self.levels):
            ones = [ones[a] + ones[b] for a, b in zip(low, high, strict=True)]
        return ones[0]

    def rises_and_falls(self) -> list[tuple[int, int]]:
        integer = np.int64 if self.width < 63 else object
        counts = [(0, 0)] * self.width
        both = np.outer(self.leaves, self.leaves).astype(integer)
        for (variable, low, high), paths in zip(
            self._upwards(), reversed(self._path_counts()), strict=True
        ):
            ones, shared, reaching = both.diagonal(), both[low, high], np.array(paths, integer)
            counts[variable] = (
                int(reaching @ (ones[high] - shared)),
                int(reaching @ (ones[low] - shared)),
            )
            both = both.take(low, 0).take(low, 1) + both.take(high, 0).take(high, 1)
        return counts

    def restrict(self, variable: int, value: int) -> Diagram:
        def held(level: Level) -> Level:
            branch = level.high if value else level.low
            return Level(variable, branch, branch)

        levels = (held(level) if level.variable == variable else level for level in self.levels)
        return Diagram(tuple(levels), self.leaves)

    def is_equivalent(self, other: Diagram) -> bool:
        """Tell whether two diagrams with one order of variables are the same function."""
        numbers = [list(self.leaves), list(other.leaves)]
        for levels in zip(reversed(self.levels), reversed(other.levels), strict=True):
            known: dict[tuple[int, int], int] = {}
            numbers = [
                [
                    known.setdefault((below[a], below[b]), len(known))
                    for a, b in zip(low, high, strict=True)
                ]
                for below, (_, low, high) in zip(numbers, levels, strict=True)
            ]
        return numbers[0][0] == numbers[1][0]

    def pair_counts(self, other: Diagram, flippable: int) -> list[int]:
        """Walk pairs of subfunctions upwards, each with a polynomial in the distance.

        A polynomial is one integer, with a coefficient every `slot` bits.
        """
        slot = 2 * self.width + 1
        pairs: Counts = np.outer(self.leaves, other.leaves).astype(object)
        for (variable, low, high), (_, other_low, other_high) in zip(
            self._upwards(), other._upwards(), strict=True
        ):
            off, on = pairs.take(low, 0), pairs.take(high, 0)
            pairs = off.take(other_low, 1) + on.take(other_high, 1)
            if flippable >> variable & 1:
                pairs += (off.take(other_high, 1) + on.take(other_low, 1)) << slot
        polynomial = int(pairs[0, 0])
        return [polynomial >> c * slot & (1 << slot) - 1 for c in range(flippable.bit_count() + 1)]

    def to_table(self) -> TruthTable:
        rows = np.array(self.leaves, np.uint8)[:, None]
        for _, low, high in self._upwards():
            rows = np.hstack([rows[low], rows[high]])
        axes = np.argsort([level.variable for level in self.levels])
        return TruthTable.from_array(rows.reshape((2,) * self.width).transpose(axes))

    def _upwards(self) -> Iterator[tuple[int, NDArray[np.intp], NDArray[np.intp]]]:
        return (
            (variable, np.array(low), np.array(high))
            for variable, low, high in reversed(self.levels)
        )

    def _path_counts(self) -> list[list[int]]:
        """Count, at each level, the assignments of the variables above that lead to each subfunction."""
        counts = [[1]]
        for (_, low, high), below in zip(self.levels, self.levels[1:], strict=False):
            reached = [0] * len(below.low)
            for paths, a, b in zip(counts[-1], low, high, strict=True):
                reached[a] += paths
                reached[b] += paths
            counts.append(reached)
        return counts
