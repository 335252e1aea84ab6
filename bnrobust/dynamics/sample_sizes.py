"""How much work a long run gets. It follows from the model alone, so that output never varies."""

from __future__ import annotations

from typing import NamedTuple

from ..support.arguments import whole_number
from .circuit import Circuit

BATCHES = 64
EXACT_BUDGET = 200_000_000
MAX_PAIRS = 10_000_000
MAX_STEPS = 1_000_000
MAX_GATES = 10**15
"""Of all runs together. A core does about 10¹¹ a second."""


class Effort(NamedTuple):
    pairs: int
    """For each flipped node."""
    steps: int
    """To settle in. A run is then watched for at most as many."""


def effort_for(circuit: Circuit, pairs: int | None, steps: int | None, share: float = 1) -> Effort:
    """The defaults take a few seconds on the largest published models, or that `share` of it."""
    rows = len(circuit.nodes)
    if pairs is None:
        total = share * (2**19 if circuit.deterministic else 2**17)
        pairs = _power_of_two(
            total / rows, 256 if rows <= 4096 else 64, 8192 if circuit.deterministic else 2048
        )
    pairs = -(-whole_number("the number of pairs", pairs, 1, MAX_PAIRS) // BATCHES) * BATCHES
    if steps is None:
        gates = (circuit.cost + 4 * rows) * rows
        if circuit.deterministic:
            steps = _power_of_two(share * 2.0**41 / (gates * pairs), 128, 16384)
        else:
            steps = _power_of_two(2.0**36 / (gates * 256), 128, 512)
    steps = whole_number("the number of steps", steps, 2, MAX_STEPS)
    check_work(pairs * rows * circuit.cost * (64 if circuit.deterministic else 2 * steps))
    return Effort(pairs, steps)


def check_work(gates: int) -> None:
    if gates > MAX_GATES:
        raise ValueError(
            f"that takes {gates:.1e} gate updates, above the limit of {MAX_GATES:.0e}; "
            "ask for fewer pairs or steps"
        )


def _power_of_two(wanted: float, low: int, high: int) -> int:
    return 1 << min(max(int(wanted), low), high).bit_length() - 1
