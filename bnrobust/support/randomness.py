"""One way to seed everything that is random."""

from __future__ import annotations

import secrets

import numpy as np

Rng = int | np.random.Generator | None


def seed_from(rng: Rng) -> int:
    """A seed to run with and to report: the one given, one from a generator, or a fresh one."""
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**53))
    if rng < 0:
        raise ValueError(f"a seed must not be negative, and {rng} is")
    return int(rng)
