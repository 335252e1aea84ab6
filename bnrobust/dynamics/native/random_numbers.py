"""Random numbers in a kernel. Single ones are from SplitMix64 (Steele, Lea and Flood 2014)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .bits import WORDS, Bits, Rows, load, store
from .compiling import helper, inlined

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inlined
def mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)


@inlined
def substream(key: np.uint64, number: int) -> np.uint64:
    return mixed(key + mixed(np.uint64(number) * GOLDEN))


@inlined
def unit_interval(word: np.uint64) -> float:
    return np.int64(word >> np.uint64(11)) * 2.0**-53


@inlined
def random_bits(random: Rows) -> Bits:
    """Draw from eight streams of xoshiro256++ (Blackman and Vigna 2021), whose state is four rows."""
    a, b, c, d = load(random, 0), load(random, 1), load(random, 2), load(random, 3)
    total = a + d
    result = (total << 23 | total >> 41) + a
    c ^= a
    d ^= b
    store(random, 0, a ^ d)
    store(random, 1, b ^ c)
    store(random, 2, c ^ b << 17)
    store(random, 3, d << 45 | d >> 19)
    return result


@helper
def seed_bits(random: Rows, word: np.uint64) -> np.uint64:
    """Seed those streams, and return a seed for single numbers."""
    for place in range(4 * WORDS):
        word += GOLDEN
        random[place // WORDS, place % WORDS] = mixed(word)
    return mixed(word + GOLDEN)


def _ziggurat() -> NDArray[np.float64]:
    """Return the widths of 256 layers of equal area under exp(-x), of which the first has the tail."""
    tail = 7.69711747013104972
    area = (tail + 1) * math.exp(-tail)
    widths = [tail + 1, tail]
    while len(widths) < 256:
        widths.append(-math.log(area / widths[-1] + math.exp(-widths[-1])))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat()


@helper
def _beyond_the_core(layer: int, wait: float, word: np.uint64) -> float:
    fresh = -np.log(1 - unit_interval(mixed(word + GOLDEN)))
    if not layer:
        return _WIDTHS[1] + fresh  # type: ignore[no-any-return]
    low, high = np.exp(-_WIDTHS[layer]), np.exp(-_WIDTHS[layer + 1])
    return wait if low + unit_interval(mixed(word)) * (high - low) < np.exp(-wait) else fresh


@inlined
def exponential(word: np.uint64) -> float:
    """Draw a wait of mean 1 from a word's lower half, by the ziggurat of Marsaglia and Tsang (2000).

    A logarithm for each event would take a fifth of a run's time.
    """
    layer = np.uint32(word & np.uint64(255))
    wait = (np.int64(word >> np.uint64(8) & np.uint64(2**24 - 1)) + 0.5) * 2.0**-24 * _WIDTHS[layer]
    if wait < _WIDTHS[np.uint32(layer + 1)]:
        return wait  # type: ignore[no-any-return]
    return _beyond_the_core(np.int64(layer), wait, word)  # type: ignore[arg-type]
