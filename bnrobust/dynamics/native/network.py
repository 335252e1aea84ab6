"""A network's rate diagrams as arrays, for the kernels that take one state at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled.kinetics import Kinetics
from ..estimates import Floats
from ..schemes import ASYNCHRONOUS_KERNEL
from ..states import States
from .arrays import empty
from .compiling import helper, inlined, light_kernel
from .linking import by_reference
from .random_numbers import GOLDEN, mixed

Indices = NDArray[np.uint32]
"""Unsigned, which spares each use the test for a negative index."""
Hashes = NDArray[np.uint64]
WIDE = 2**31
"""In place of a regulator's bit in its target's index: the target has no table."""
LOWEST, RANK, NOISY, ABOVE, ALONG, RISE, FALL = range(7)
"""The columns of `Network.order`. By turn in a round, its first row and its rank, in the order of the
ranks. By noisy species, its lowest row. By row, that of the next level or -1, the next one that is
updated along with it or -1, and its classes."""


@by_reference
class Network(NamedTuple):
    """Diagrams are those of the rows, and then the observers'."""

    branches: NDArray[np.int32]
    first_branches: Indices
    roots: NDArray[np.int32]
    leaves: Floats
    slowest: Floats
    fastest: float
    is_weighted: bool
    """Whether update is asynchronous, and the rates differ."""
    tables: NDArray[np.uint8]
    """Whether the row can flip in each setting. A table begins at a multiple of its length."""
    table_leaves: Indices
    """The leaf in each setting. The last entries are each leaf in turn, for the rows with no table."""
    wide_rows: Indices
    table_starts: Indices
    first_targets: Indices
    targets: Indices
    """Every row is its own target."""
    target_bits: Indices
    """For each of those links, the regulator's bit in the target's index."""
    regulators: Indices
    """For each of those links, the row that it comes from."""
    kernel: int
    is_continuous: bool
    is_local: bool
    """These three are the update scheme's."""
    is_deterministic: bool
    order: NDArray[np.int32]
    moving_species: int
    noisy_species: int
    noise: float

    @classmethod
    def of(cls, kinetics: Kinetics) -> Network:
        """Lay out the diagrams, their tables and their links as flat arrays."""
        nodes, every = kinetics.diagrams, (*kinetics.diagrams, *kinetics.observers)
        branch_counts = [len(one.branches) for one in every]
        first_branches = np.cumsum([0, *branch_counts])
        first_leaves = np.cumsum([0, *(len(one.leaves) for one in every)])
        branches = np.concatenate([one.branch_array for one in every])
        owners = np.repeat(np.arange(len(every)), branch_counts)[:, None]
        children = branches[:, 1:]
        children += np.where(children >= 0, first_branches[owners], -first_leaves[owners]).astype(
            np.int32
        )
        roots = np.array([one.root for one in every])
        roots += np.where(roots >= 0, first_branches[:-1], -first_leaves[:-1])
        leaves = np.array([leaf for one in every for leaf in one.leaves])
        rates = {rate for one in nodes for rate in one.leaves if rate}
        tables = [np.zeros(1, np.int32) if one.table is None else one.table for one in nodes]
        order = sorted(range(len(nodes)), key=lambda row: -len(tables[row]))
        sizes = [len(tables[row]) for row in order]
        table_starts = np.zeros(len(nodes), np.uint32)
        table_starts[order] = np.cumsum([0, *sizes[:-1]])
        entries = np.concatenate([tables[row] for row in order]) + np.repeat(
            first_leaves[order], sizes
        )
        entries = np.append(entries, np.arange(len(leaves))).astype(np.uint32)
        links = np.array(
            [
                (
                    regulator,
                    row,
                    WIDE if one.table is None else 1 << place if place < len(one.rows) else 0,
                )
                for row, one in enumerate(nodes)
                for place, regulator in enumerate(one.rows if row in one.rows else (*one.rows, row))
            ],
            np.uint32,
        )
        regulators, targets, bits = links[np.argsort(links[:, 0], kind="stable")].T.copy()
        return cls(
            branches,
            first_branches.astype(np.uint32),
            roots.astype(np.int32),
            leaves,
            np.minimum.reduceat(np.where(leaves > 0, leaves, np.inf), first_leaves[:-1]),
            float(max(rates, default=1)),
            kinetics.scheme.kernel == ASYNCHRONOUS_KERNEL and len(rates) > 1,
            (leaves > 0).astype(np.uint8)[entries],
            entries,
            np.flatnonzero([one.table is None for one in nodes]).astype(np.uint32),
            table_starts,
            np.searchsorted(regulators, np.arange(len(nodes) + 1)).astype(np.uint32),
            targets,
            bits,
            regulators,
            kinetics.scheme.kernel,
            kinetics.scheme.is_continuous,
            kinetics.scheme.is_local,
            kinetics.is_deterministic,
            *_order_table(kinetics),
            float(kinetics.noise),
        )

    @property
    def general(self) -> int | None:
        """None under asynchronous update at one rate, with no noise. Kernels then leave out all else."""
        is_plain = self.kernel == ASYNCHRONOUS_KERNEL and not self.is_weighted
        return None if is_plain and not self.noisy_species else 1


def _order_table(kinetics: Kinetics) -> tuple[NDArray[np.int32], int, int]:
    """Return `Network.order`, and the numbers of moving and of noisy species."""
    order, noisy = kinetics.order, kinetics.noisy_species
    table = np.full((len(kinetics.diagrams), FALL + 1), -1, np.int32)
    is_needed = bool(noisy) or not kinetics.scheme.is_for_gates
    moving = kinetics.moving_species if is_needed else []
    for rows in order.species if is_needed else ():
        table[rows[:-1], ABOVE] = rows[1:]
    for line in order.lines if is_needed else ():
        own = [row for row in line if (row,) in moving]
        table[own[:-1], ALONG] = own[1:]
        moving = [rows for rows in moving if rows[0] not in own[1:]]
    for place, rows in enumerate(sorted(moving, key=lambda rows: order.ranks.get(rows[0], 0))):
        table[place, [LOWEST, RANK]] = rows[0], order.ranks.get(rows[0], 0)
    table[: len(noisy), NOISY] = [rows[0] for rows in noisy]
    for row, codes in order.classes.items():
        table[row, RISE:] = codes
    return table, len(moving), len(noisy)


@inlined
def leaf_at(network: Network, diagram: int, state: States) -> int:
    at = network.roots[diagram]
    while at >= 0:
        branch = np.uint32(at)
        at = network.branches[branch, np.uint32(1 + state[np.uint32(network.branches[branch, 0])])]
    return np.uint32(~at)  # type: ignore[return-value]


@inlined
def rate_at(network: Network, diagram: int, state: States) -> float:
    return network.leaves[leaf_at(network, diagram, state)]  # type: ignore[no-any-return]


@helper
def hash_of(space: States) -> np.uint64:
    """Hash a state or a subspace, never to 0. A set of states has the sum of their hashes."""
    hashed = word = np.uint64(0)
    for row in range(len(space)):
        word = word << np.uint64(2) | np.uint64(space[row])
        if row & 31 == 31:
            hashed = mixed(hashed + word + GOLDEN)
    return mixed(hashed + word + GOLDEN) | np.uint64(2)


@light_kernel
def hash_states(states: States) -> Hashes:
    hashes = empty(len(states), np.uint64)
    for number in range(len(states)):
        hashes[number] = hash_of(states[number])
    return hashes


@light_kernel
def observe_states(network: Network, states: States) -> States:
    """Return each state, followed by its observers' values."""
    rows = states.shape[1]
    values = empty((len(states), len(network.roots)), np.uint8)
    for number in range(len(states)):
        for column in range(len(network.roots)):
            is_on = (
                states[number, column]
                if column < rows
                else rate_at(network, column, states[number])
            )
            values[number, column] = is_on > 0
    return values


@light_kernel
def follow_regulators(
    network: Network, downstream: NDArray[np.int64], states: States
) -> NDArray[np.bool_]:
    """Update these rows in turn, in each state. Returns which states are then fixed points."""
    is_fixed = empty(len(states), np.bool_)
    for number in range(len(states)):
        state, is_fixed[number] = states[number], True
        for row in downstream:
            state[row] ^= rate_at(network, row, state) > 0
        for row in range(len(state)):
            is_fixed[number] &= rate_at(network, row, state) == 0
    return is_fixed
