"""A function of few variables, as a truth table packed into one integer."""

from __future__ import annotations

from functools import cache, lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Walsh coefficients are integers, and up to this width every sum of their products fits a float.
MAX_WIDTH = 24
_BLOCK = 6


class TruthTable(NamedTuple):
    """Bit r of `bits` is the output in row r. Variable 0 is the most significant bit of r."""

    width: int
    bits: int

    @classmethod
    def from_array(cls, outputs: NDArray[np.uint8]) -> TruthTable:
        packed = np.packbits(outputs.ravel(), bitorder="little").tobytes()
        return cls(outputs.size.bit_length() - 1, int.from_bytes(packed, "little"))

    def to_array(self) -> NDArray[np.uint8]:
        rows = 1 << self.width
        packed = np.frombuffer(self.bits.to_bytes((rows + 7) // 8, "little"), np.uint8)
        return np.unpackbits(packed, count=rows, bitorder="little")

    @property
    def weight(self) -> int:
        return self.bits.bit_count()

    def rises_and_falls(self) -> list[tuple[int, int]]:
        """Count, for each variable, the states in which turning it ON turns the function ON, and OFF."""
        counts = []
        stride = 1 << self.width
        for column in variable_columns(self.width):
            stride >>= 1
            on, off = self.bits & column, self.bits << stride & column
            both = (on & off).bit_count()
            counts.append((on.bit_count() - both, off.bit_count() - both))
        return counts

    def restrict(self, variable: int, value: int) -> TruthTable:
        """Return the function with one variable held. The variable stays, with no effect."""
        stride = 1 << (self.width - 1 - variable)
        half = (self.bits if value else self.bits << stride) & variable_columns(self.width)[
            variable
        ]
        return TruthTable(self.width, half | half >> stride)

    def pair_counts(self, other: TruthTable, flippable: int) -> list[int]:
        """Count the pairs (x, y) with self(x) = other(y) = 1, by their distance c.

        x and y differ only in variables whose bit is set in `flippable`. The Walsh spectra give
        the correlation at every flip, and Krawtchouk polynomials add those up by distance.
        """
        spectrum = self._spectrum()
        product = spectrum * (spectrum if other is self else other._spectrum())
        by_degree = np.bincount(_degrees(self.width, flippable), product).astype(np.int64).tolist()
        return [
            sum(map(mul, row, by_degree)) >> self.width for row in _krawtchouk(len(by_degree) - 1)
        ]

    def _spectrum(self) -> NDArray[np.float64]:
        values = self.to_array().astype(np.float64)
        # Each pass transforms the leading variables and moves them to the back.
        for done in range(0, self.width, _BLOCK):
            block = min(_BLOCK, self.width - done)
            values = values.reshape(1 << block, -1).T @ _hadamard(block)
        return values.ravel()


@cache
def variable_columns(width: int) -> tuple[int, ...]:
    """Return the packed table of each variable by itself."""
    if not width:
        return ()
    half = 1 << (width - 1)
    first = ((1 << half) - 1) << half
    return (first, *(column | column << half for column in variable_columns(width - 1)))


@cache
def _hadamard(width: int) -> NDArray[np.float64]:
    rows = np.arange(1 << width)
    return np.where(np.bitwise_count(rows[:, None] & rows) % 2, -1.0, 1.0)


@lru_cache(maxsize=32)
def _degrees(width: int, flippable: int) -> NDArray[np.uint8]:
    """Count the flippable variables of each Walsh coefficient."""
    in_row_order = int(f"{flippable:0{width}b}"[::-1], 2)
    return np.asarray(np.bitwise_count(np.arange(1 << width, dtype=np.uint32) & in_row_order))


@cache
def _krawtchouk(n: int) -> list[list[int]]:
    """Return the table whose row c and column k is the coefficient of zᶜ in (1 − z)ᵏ·(1 + z)ⁿ⁻ᵏ."""
    rows = [[0] * (n + 1), [1] * (n + 1)]
    for c in range(n):
        before, last = rows[-2:]
        rows.append(
            [((n - 2 * k) * last[k] - (n - c + 1) * before[k]) // (c + 1) for k in range(n + 1)]
        )
    return rows[1:]
