"""The synchronous long run of small random networks, by listing all their states.

The general engine spends longer on compiling such a network than this takes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..dynamics.estimates import Floats
from ..dynamics.native.blocks import Stop, run_blocks
from ..dynamics.native.listing.every_state import Wiring, measure_networks
from ..function.compiling import table_of
from ..robustness.compiled import CompiledModel
from .drawing import Words

MOST_NODES = 22
_BITS_OF_A_BLOCK, _WORK_A_STATE = 7, 30
_STATES_WORTH_THREADS = 2**18


def measures_of_small(
    compiled: CompiledModel, batches: Iterable[tuple[int, Mapping[str, Words]]]
) -> Iterator[Floats]:
    """Yield each network's coherence, fragility and number of attractors.

    A batch is a number of networks, and their new tables by node. The other nodes keep their rules.
    """
    regulators = {name: node.regulators() for name, node in compiled.nodes.items()}
    wiring, states = _wiring(regulators, compiled.counted), 1 << len(regulators)
    rules = compiled.model.rules
    for count, batch in batches:
        parts = [
            np.unpackbits(batch[name].T.astype("<u8", "C").view("u1"), 1, 1 << len(own), "little")
            if name in batch
            else np.tile(table_of(rules[name], own).to_array().astype("u1"), (count, 1))
            for name, own in regulators.items()
        ]
        tables = np.concatenate(parts, axis=1)

        def work(chunk: range, stop: Stop, tables: np.ndarray = tables) -> Floats:
            return measure_networks(wiring, tables[chunk.start : chunk.stop], stop)

        if count * states < _STATES_WORTH_THREADS:
            yield from work(range(count), np.zeros(1, np.int64))
            continue
        for _, found in run_blocks(work, count, _WORK_A_STATE * states, "Listing their states"):
            yield from found


def _wiring(regulators: Mapping[str, Iterable[str]], counted: Iterable[str]) -> Wiring:
    """Lay out the rows of the tables. The nodes with most targets get the bits within a block."""
    reads = {name: list(own) for name, own in regulators.items()}
    by_targets = sorted(reads, key=lambda name: -sum(name in own for own in reads.values()))
    low = min(_BITS_OF_A_BLOCK, len(reads))
    order = [*by_targets[:low], *reversed(by_targets[low:])]
    starts = dict(
        zip(reads, np.cumsum([0, *(1 << len(own) for own in reads.values())]), strict=False)
    )
    steps = np.zeros((len(order), len(order)), np.int64)
    for bit, name in enumerate(order):
        steps[bit, [order.index(one) for one in reads[name]]] = (
            1 << np.arange(len(reads[name]))[::-1]
        )

    def rows(own: np.ndarray) -> np.ndarray:
        width = own.shape[1]
        return np.asarray(own @ (np.arange(1 << width) >> np.arange(width)[:, None] & 1))

    by_block = rows(steps[:, low:]) + [[starts[name]] for name in order]
    flipped = np.array([order.index(name) for name in counted], np.int64)
    return Wiring(by_block.astype(np.uint32), rows(steps[:, :low]).astype(np.uint32), flipped)
