"""The long run by simulation: any size, any dynamics, and every value with its error."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .circuit import Circuit
from .effort import BATCHES, Effort
from .native.bits import LANES
from .native.blocks import Stop, key_of, run_blocks
from .native.pairs import run_at_random, run_into_cycles
from .native.stepping import Machine
from .native.windows import OUTPUTS, UNDECIDED, UNSETTLED, Watch
from .tally import COHERENCE, MEASURES, Floats, Sampling, Tally

_NO_FLIP = -1
_UNDECIDED_SHARE = 0.001


@dataclass(frozen=True)
class _Layout:
    """Each batch deals its lanes to the `flipped` rows in turn, over blocks of its own."""

    flipped: NDArray[np.int32]
    pairs_a_batch: int
    lanes_a_block: int

    @property
    def blocks_a_batch(self) -> int:
        return -(-self.pairs_a_batch * len(self.flipped) // self.lanes_a_block)

    def lanes_of(self, block: int) -> tuple[int, int]:
        """The first one's number in its batch, and how many there are."""
        first = block % self.blocks_a_batch * self.lanes_a_block
        return first, min(self.lanes_a_block, self.pairs_a_batch * len(self.flipped) - first)


def simulate(circuit: Circuit, effort: Effort, seed: int) -> Tally:
    rows, asynchronous = len(circuit.nodes), circuit.dynamics == "asynchronous"
    controls = -(-rows // 4) if circuit.noisy else 0
    # An absent row keeps its lanes, so that every variant of a model sees the same states.
    flipped = [_NO_FLIP if row in circuit.absent else row for row in range(rows)]
    flipped += [_NO_FLIP] * controls
    # A block has one order of updates. With one pair a node in it, a node's pairs are independent.
    lanes = min(len(flipped), LANES) if asynchronous else LANES
    layout = _Layout(np.array(flipped, np.int32), effort.pairs // BATCHES, lanes)
    sums, on = np.zeros((BATCHES, OUTPUTS, len(flipped))), np.zeros((BATCHES, rows))
    largest = np.ones(len(MEASURES))
    for chunk, (out, time_on) in run_blocks(
        partial(_run, circuit, layout, effort.steps, key_of(seed, 0)),
        Machine.of(circuit),
        BATCHES * layout.blocks_a_batch,
        circuit.cost * min(effort.steps, 64 if circuit.deterministic else effort.steps),
        "Simulating the long run",
    ):
        for block, values, shares in zip(chunk, out, time_on, strict=True):
            batch, (first, count) = block // layout.blocks_a_batch, layout.lanes_of(block)
            groups = np.arange(first, first + count) % len(flipped)
            for total, lane_values in zip(sums[batch], values, strict=True):
                total += np.bincount(groups, lane_values[:count], len(flipped))
            on[batch] += shares
            largest = np.maximum(largest, values[: len(MEASURES), :count].max(axis=1))
    means = sums / layout.pairs_a_batch
    if means[:, UNDECIDED, circuit.present].mean() > _UNDECIDED_SHARE:
        means[:, COHERENCE] = np.nan
    sampling = Sampling(
        pairs=effort.pairs,
        steps=effort.steps,
        runs=effort.pairs * len(circuit.present),
        unsettled=int(sums[:, UNSETTLED, circuit.present].sum()),
        shared_schedule=asynchronous,
        largest=largest,
        control=means[:, : len(MEASURES), rows:].mean(axis=2) if controls else None,
    )
    on /= layout.pairs_a_batch * len(flipped)
    return Tally(on, means[:, : len(MEASURES), :rows], sampling)


def _run(
    circuit: Circuit,
    layout: _Layout,
    steps: int,
    key: np.uint64,
    machine: Machine,
    chunk: range,
    stop: Stop,
) -> tuple[Floats, Floats]:
    rows = len(circuit.nodes)
    watch = Watch.of(rows, 1 if circuit.deterministic else 2, steps)
    out, on = np.zeros((len(chunk), OUTPUTS, LANES)), np.zeros((len(chunk), rows))
    for block, values, shares in zip(chunk, out, on, strict=True):
        given = (machine, watch, key, block, layout.flipped, *layout.lanes_of(block), steps, stop)
        if circuit.deterministic:
            run_into_cycles(*given, np.zeros(LANES), values, shares)
        else:
            run_at_random(
                *given, np.zeros(LANES), values, shares, circuit.dynamics == "asynchronous"
            )
    return out, on
