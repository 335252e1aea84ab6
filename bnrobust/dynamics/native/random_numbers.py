"""Single random numbers in a kernel, from SplitMix64 (Steele, Lea and Flood 2014)."""

from __future__ import annotations

import numpy as np

from .compiling import inlined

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
