"""The long run by simulation: any size, any dynamics, and every value with its error."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..compiled.circuit import Circuit
from ..estimates import Floats
from ..markov_chain import Budget, chains_by_group
from ..native.bits import LANES
from ..native.blocks import Stop, key_of, run_blocks
from ..native.gates.pairs import run_at_random, run_into_cycles
from ..native.gates.stepping import Machine
from ..native.gates.windows import OUTPUTS, UNDECIDED, UNSETTLED, Watch
from ..native.network import Network, hash_states
from ..native.proofs.minimality import unproven_lanes
from ..native.proofs.trap_spaces import Prover
from ..states import FREE, States, WeightedStates
from ..streams import Stream
from ..tally import COHERENCE, MEASURES, Sampling, Tally
from . import limits

_NO_FLIP = -1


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
        """Return the number of a block's first lane in its batch, and how many lanes it has."""
        first = block % self.blocks_a_batch * self.lanes_a_block
        return first, min(self.lanes_a_block, self.pairs_a_batch * len(self.flipped) - first)


class _Doubts:
    """Pairs in which the nodes that look frozen form no minimal trap space, in one run or both."""

    def __init__(self, network: Network) -> None:
        self.network, self.prover = network, Prover.of(network)
        self._pairs: list[NDArray[np.int64]] = []
        self._states: list[States] = []
        self._cells = 0

    def keep(self, pairs: NDArray[np.int64], states: States) -> None:
        """Keep pairs that may yet be proven settled. A pair is its block times LANES, plus its lane."""
        if len(pairs) and self._cells < limits.CELLS_KEPT:
            self._cells += states.size
            self._pairs.append(pairs)
            self._states.append(states)

    def cleared(self) -> NDArray[np.int64]:
        """Return the pairs whose doubtful runs each lay in a closed class, and saw all its nodes vary."""
        if not self._pairs:
            return np.zeros(0, np.int64)
        pairs, marked = np.concatenate(self._pairs), np.concatenate(self._states)
        spaces, proven = np.minimum(marked, FREE), np.zeros(len(pairs), bool)
        groups = hash_states(spaces)
        for places, chain in chains_by_group(
            self.network, marked & np.uint8(1), groups, Budget(limits.LISTING_BUDGET)
        ):
            attractors, inside = chain.sole_attractors(), chain.sources_in_attractors()
            for attractor in np.unique(attractors[inside]):
                if (
                    WeightedStates.equally(chain.states_of(attractor)).subspace()
                    == spaces[places[0]]
                ).all():
                    proven[places[inside & (attractors == attractor)]] = True
        return np.setdiff1d(pairs, pairs[~proven])


def simulate(circuit: Circuit, pairs: int, steps: int, seed: int, batches: int) -> Tally:
    """Follow so many pairs for each flipped node, in batches that share no block of runs."""
    rows, asynchronous = len(circuit.nodes), circuit.scheme.is_local
    controls = -(-rows // limits.ROWS_A_CONTROL) if circuit.noisy else 0
    # An absent row keeps its lanes, so that every variant of a model sees the same states.
    flipped = [_NO_FLIP if row in circuit.absent else row for row in range(rows)]
    flipped += [_NO_FLIP] * controls
    # A block has one order of updates. With one pair a node in it, a node's pairs are independent.
    lanes = min(len(flipped), LANES) if asynchronous else LANES
    layout = _Layout(np.array(flipped, np.int32), pairs // batches, lanes)
    sums, on = np.zeros((batches, OUTPUTS, len(flipped))), np.zeros((batches, rows))
    largest = np.ones(len(MEASURES))
    doubts = _Doubts(Network.of(circuit.kinetics)) if circuit.kinetics else None
    for chunk, (out, time_on, unproven) in run_blocks(
        partial(
            _run, circuit, Machine.of(circuit), doubts, layout, steps, key_of(seed, Stream.MAIN)
        ),
        batches * layout.blocks_a_batch,
        circuit.cost
        * (min(steps, limits.USUAL_STEPS_TO_A_CYCLE) if circuit.deterministic else steps),
        "Simulating the long run",
    ):
        for found in unproven if doubts else ():
            doubts.keep(*found)  # type: ignore[union-attr]
        for block, values, shares in zip(chunk, out, time_on, strict=True):
            batch, (first, count) = block // layout.blocks_a_batch, layout.lanes_of(block)
            groups = np.arange(first, first + count) % len(flipped)
            for total, lane_values in zip(sums[batch], values, strict=True):
                total += np.bincount(groups, lane_values[:count], len(flipped))
            on[batch] += shares
            largest = np.maximum(largest, values[: len(MEASURES), :count].max(axis=1))
    unsettled = sums[:, UNSETTLED].sum(axis=0)
    if doubts:
        blocks, own_lanes = np.divmod(doubts.cleared(), LANES)
        groups = (blocks % layout.blocks_a_batch * lanes + own_lanes) % len(flipped)
        unsettled -= np.bincount(groups, minlength=len(flipped))
    means = sums / layout.pairs_a_batch
    if means[:, UNDECIDED, circuit.present].mean() > limits.UNDECIDED_SHARE:
        means[:, COHERENCE] = np.nan
    sampling = Sampling(
        pairs=pairs,
        steps=steps,
        runs=pairs * len(circuit.present),
        unsettled=int(unsettled[circuit.present].sum()),
        unsettled_shares=unsettled / pairs,
        shared_schedule=asynchronous,
        largest=largest,
        control=means[:, : len(MEASURES), rows:].mean(axis=2) if controls else None,
    )
    on /= layout.pairs_a_batch * len(flipped)
    return Tally(on, means[:, : len(MEASURES), :rows], sampling)


def _run(
    circuit: Circuit,
    shared: Machine,
    doubts: _Doubts | None,
    layout: _Layout,
    steps: int,
    key: np.uint64,
    chunk: range,
    stop: Stop,
) -> tuple[Floats, Floats, list[tuple[NDArray[np.int64], States]]]:
    """Run some blocks of pairs, and return their measures, their shares ON and their unproven runs."""
    rows, machine = len(circuit.nodes), shared.for_another_thread()
    watch = Watch.of(rows, 1 if circuit.deterministic else 2, steps)
    out, on = np.zeros((len(chunk), OUTPUTS, LANES)), np.zeros((len(chunk), rows))
    unproven = []
    for block, values, shares in zip(chunk, out, on, strict=True):
        first, lanes = layout.lanes_of(block)
        given = (machine, watch, key, block, layout.flipped, first, lanes, steps, stop)
        if circuit.deterministic:
            run_into_cycles(*given, np.zeros(LANES), values, shares)
            continue
        run_at_random(*given, np.zeros(LANES), values, shares, circuit.scheme.is_local)
        if doubts is None:
            values[UNSETTLED] = 1
            continue
        prover = Prover.of(doubts.network, doubts.prover.known)
        found, states = unproven_lanes(doubts.network, prover, watch.start, watch.varied, lanes)
        # A pair whose window's halves disagree stays unsettled, whatever is proven of it.
        is_open = values[UNSETTLED, found] == 0
        unproven.append((block * LANES + found[is_open], states[is_open]))
        values[UNSETTLED, found] = 1
    return out, on, unproven
