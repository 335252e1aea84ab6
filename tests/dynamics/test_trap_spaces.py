from itertools import product
from random import Random

import numpy as np
import pytest

from bnrobust.dynamics.fates.setup.compiling import CompiledProcess
from bnrobust.dynamics.native.compiling import kernel
from bnrobust.dynamics.native.proofs.minimality import is_minimal_trap_space
from bnrobust.dynamics.native.proofs.trap_spaces import Prover
from bnrobust.dynamics.options import FateOptions
from bnrobust.dynamics.states import FREE
from bnrobust.model.loading import as_model

NODES = 6


@kernel
def proven_minimal(network, prover, spaces):
    found = np.zeros(len(spaces), np.bool_)
    for number in range(len(spaces)):
        for row in range(spaces.shape[1]):
            prover.space[row] = spaces[number, row]
        found[number] = is_minimal_trap_space(network, prover, False)
    return found


def random_tables(random):
    """Each node's next value in every state. Dense rules make the prover search."""
    states = np.array(list(product((0, 1), repeat=NODES)))
    regulators = [random.sample(range(NODES), random.randint(1, 4)) for _ in range(NODES)]
    following, rules = np.zeros_like(states), {}
    for node, own in enumerate(regulators):
        ones = [bits for bits in product((0, 1), repeat=len(own)) if random.random() < 0.5]
        following[:, node] = [tuple(state[own]) in ones for state in states]
        terms = (
            " & ".join(f"{'!' * (1 - bit)}x{one}" for one, bit in zip(own, bits, strict=True))
            for bits in ones
        )
        rules[f"x{node}"] = " | ".join(terms) or f"x{node} & !x{node}"
    return states, following, rules


@pytest.mark.parametrize("seed", range(60))
def test_trap_spaces_and_minimal_ones_against_all_subspaces(seed):
    states, following, rules = random_tables(Random(seed))
    spaces = np.array(list(product((0, 1, FREE), repeat=NODES)), np.uint8)

    def holds(inner):
        return ((spaces[:, None] == FREE) | (spaces[:, None] == inner)).all(axis=2)

    is_trap, holds_space = (holds(following) >= holds(states)).all(axis=1), holds(spaces)
    is_minimal = is_trap & ((holds_space & is_trap).sum(axis=1) == 1)
    sizes = np.where(holds_space.T & is_trap, (spaces == FREE).sum(axis=1), NODES + 1)
    smallest_around = spaces[sizes.argmin(axis=1)]

    process = CompiledProcess.of(as_model(rules), FateOptions(), [*rules]).process
    network = process.network
    assert (process.trap_spaces(spaces) == smallest_around).all()
    assert (proven_minimal(network, Prover.of(network), spaces) == is_minimal).all()
