"""How much a long run is sampled. It follows from the model alone, so that output never varies."""

from __future__ import annotations

from typing import NamedTuple

from ..compiled.circuit import Circuit
from ..estimates import BATCHES
from ..options import LongRunOptions
from . import limits


class _Default(NamedTuple):
    """These take a few seconds on the largest published models."""

    all_pairs: int
    most_pairs: int
    most_steps: int


_DETERMINISTIC, _RANDOM = _Default(2**19, 8192, 16384), _Default(2**17, 2048, 512)


def sample_sizes(circuit: Circuit, options: LongRunOptions, share: float = 1) -> tuple[int, int]:
    """Return the pairs for each flipped node, and their steps to settle. Defaults get that `share`."""
    rows, pairs, steps = len(circuit.nodes), options.pairs, options.steps
    default = _DETERMINISTIC if circuit.deterministic else _RANDOM
    if pairs is None:
        fewest = limits.FEWEST_PAIRS if rows <= limits.LARGE_MODEL else BATCHES
        pairs = _power_of_two(share * default.all_pairs / rows, fewest, default.most_pairs)
    pairs = -(-pairs // BATCHES) * BATCHES
    if steps is None:
        gates = (circuit.cost + limits.GATES_TO_WATCH_A_NODE * rows) * rows
        allowed = (
            share * limits.GATES_TO_FIND_CYCLES / pairs
            if circuit.deterministic
            else limits.GATES_TO_SETTLE_A_PAIR
        )
        steps = _power_of_two(allowed / gates, limits.FEWEST_STEPS, default.most_steps)
    check_work(
        pairs
        * rows
        * circuit.cost
        * (limits.USUAL_STEPS_TO_A_CYCLE if circuit.deterministic else 2 * steps)
    )
    return pairs, steps


def check_work(gates: int) -> None:
    if gates > limits.MAX_GATES:
        raise ValueError(
            f"that takes {gates:.1e} gate updates, above the limit of {limits.MAX_GATES:.0e}; "
            "ask for fewer pairs or steps"
        )


def _power_of_two(wanted: float, low: int, high: int) -> int:
    return 1 << min(max(int(wanted), low), high).bit_length() - 1
