"""The exact chain under noise, which can reach every level of every species that is no input.

The states are a grid, with an axis for each such species. Under an update in rounds, noise is applied
along one axis after another, as its whole matrix would be dense.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from math import prod

import numpy as np
from scipy import sparse

from ...estimates import Floats
from ...markov_chain import MAX_CELLS, SOLVING_DISCOUNT, Budget, MarkovChain, limit_of, until_mixed
from ...method import NotExact
from ...native.listing.stationary import LARGEST_ERROR, MOST_ELIMINATED
from ...native.network import hash_states
from ...proven_solver import ProvenSolver
from ...states import WeightedStates
from .. import limits
from ..setup.process import MarkovProcess


class NoisyChain:
    """Offers `all_states` and `distributions`, as a `MarkovChain` does. Raises NotExact."""

    def __init__(self, process: MarkovProcess, start: WeightedStates, budget: Budget) -> None:
        """List the grid of states, and add the noise to the moves between them."""
        kinetics, self._budget, self.error = process.kinetics, budget, 0.0
        noisy, self._is_continuous = kinetics.noisy_species, kinetics.scheme.is_continuous
        # An input that was given a rule moves too, though it has no noise.
        moving = {row for own in kinetics.moving_species for row in own}
        species = [own for own in kinetics.order.species if own in noisy or moving & {*own}]
        noises = [kinetics.noise * (own in noisy) for own in species]
        rows, others = [row for own in species for row in own], start.states.copy()
        others[:, rows] = 0
        settings = others[np.unique(hash_states(others), return_index=True)[1]]
        self._shape = (len(settings), *(len(own) + 1 for own in species))
        count, most = prod(self._shape), budget.whole // limits.WORK_A_NOISY_STATE
        if count > min(most, MAX_CELLS // process.rows):
            raise NotExact(f"noise reaches more states than the limit of {most:,}")
        self._states = np.repeat(settings, count // len(settings), axis=0)
        for own, levels in zip(
            species, np.indices(self._shape).reshape(-1, count)[1:], strict=True
        ):
            self._states[:, own] = levels[:, None] > np.arange(len(own))
        sources = np.concatenate([self._states, start.states])
        self._chain = MarkovChain(process.network, range(process.rows), sources, budget)
        self._moves, self._sources = self._chain.matrix(), self._chain.sources[count:]
        if self._moves.shape[0] > count:
            raise NotExact("under noise it can reach states that are no levels, or change an input")
        self._flips = [
            noise * _neighbours(size) for noise, size in zip(noises, self._shape[1:], strict=True)
        ]
        if self._is_continuous:
            for axis, flips in enumerate(self._flips, start=1):
                before, after = (
                    prod(part) for part in (self._shape[:axis], self._shape[axis + 1 :])
                )
                inner = sparse.kron(flips, sparse.identity(after), "csr")
                self._moves = self._moves + sparse.kron(sparse.identity(before), inner, "csr")
            self._moves.eliminate_zeros()
            self._chain = self._chain.with_matrix(self._moves, np.arange(count, dtype=np.int32))
        else:
            self._moves = self._moves + sparse.diags((1 - self._moves.sum(axis=1)).clip(0))
            self._flips = [one + np.diag(1 - one.sum(axis=1)) for one in self._flips]
        self._work = self._moves.nnz + 2 * len(species) * count * (not self._is_continuous)

    def all_states(self) -> np.ndarray:
        return self._states

    def _after_noise(self, vector: Floats, is_backward: bool = False) -> Floats:
        for flips in () if self._is_continuous else reversed(self._flips):
            vector = (
                (flips if is_backward else flips.T) @ vector.reshape(-1, len(flips)).T
            ).ravel()
        # Each product has moved the last axis to the front, so the inputs' axis is now the last.
        return vector if self._is_continuous else vector.reshape(-1, self._shape[0]).T.ravel()

    def _mass(self, weights: Floats) -> Floats:
        return np.bincount(self._sources, weights, len(self._states)).astype(float)

    def distributions(self, weights: Floats, times: Floats) -> Iterator[Floats]:
        """Yield the distribution over all states at each time."""
        mass = self._mass(weights)
        if self._is_continuous:
            yield from self._chain.distributions(mass, times)
            self.error = self._chain.error
            return

        def advance(mass: Floats, rounds: float) -> Floats:
            work = rounds * (self._work // SOLVING_DISCOUNT + limits.WORK_A_NOISY_ROUND)
            cause = "that time has too many rounds for the budget"
            self._budget.spend(int(work) if work <= self._budget.left else -1, cause)
            for _ in range(int(rounds)):
                mass = self._after_noise(mass @ self._moves)
            return mass

        limit = partial(self.limit, weights)
        for later, error in until_mixed(advance, limit, mass, times, self._budget):
            self.error = error
            yield later

    def limit(self, weights: Floats, budget: Budget) -> tuple[Floats, float]:
        """Return the long-run distribution, and a bound on its error."""
        mass, moves, count = self._mass(weights), self._moves, len(self._states)
        blocks = self._shape[0]
        if self._is_continuous and count // blocks <= MOST_ELIMINATED:
            return limit_of(moves, mass, budget)
        if len(np.unique(np.array(moves.nonzero()) // (count // blocks), axis=1).T) > blocks:
            raise NotExact("under noise it can change an input")
        leaving = moves.sum(axis=1)
        jumps = sparse.diags(1 / leaving) @ moves
        # One well visited state for each setting of the inputs is held, and the others follow.
        likely = mass
        for _ in range(limits.STEPS_TO_A_LIKELY_STATE):
            likely = (likely + self._after_noise(likely @ jumps)) / 2
        held = likely.reshape(blocks, -1).argmax(axis=1) + np.arange(0, count, count // blocks)
        is_other = ~np.isin(np.arange(count), held)
        solver = ProvenSolver(
            count,
            lambda x: self._after_noise((x * is_other) @ jumps) * is_other,
            lambda x: jumps @ self._after_noise(x * is_other, True) * is_other,
            self._work,
            budget,
        )
        visits, error = solver.visits(self._after_noise(1.0 * ~is_other @ jumps) * is_other)
        times = (np.where(is_other, visits.clip(0), 1) / leaving).reshape(blocks, -1)
        error *= 2 / leaving.min() / times.sum(axis=1).min()
        if not error <= LARGEST_ERROR:
            raise NotExact("its noise is too weak to solve for with a proven error")
        shares = mass.reshape(blocks, -1).sum(axis=1) / times.sum(axis=1)
        return (times * shares[:, None]).ravel(), error


def _neighbours(levels: int) -> Floats:
    """Return the chance that a flip leads from each level to each other."""
    steps = np.array([abs(a - b) == 1 for a, b in product(range(levels), repeat=2)], float)
    steps = steps.reshape(levels, levels)
    return np.asarray(steps / steps.sum(axis=1, keepdims=True))
