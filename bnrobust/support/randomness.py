"""One way to seed everything that is random."""

from __future__ import annotations

from random import SystemRandom
from typing import TypeAlias

import numpy as np

# Quoted, as a plain analysis should not wait for numpy.random.
Rng: TypeAlias = "int | np.random.Generator | None"


def seed_from(rng: Rng) -> int:
    """Return a seed to run with and to report: the one given, one from a generator, or a fresh one."""
    if rng is None:
        return SystemRandom().getrandbits(32)
    if not isinstance(rng, int) and isinstance(rng, np.random.Generator):
        return int(rng.integers(2**53))
    if rng < 0:
        raise ValueError(f"a seed must not be negative, and {rng} is")
    return int(rng)
