"""Exact sensitivities to all rates at once, under asynchronous update.

Making one flip faster changes the result by how often it is made, times what it changes in the result
that is then expected. The first comes from a forward solve, and the second from an adjoint one.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from ..estimates import ROUNDING, Floats
from ..fates.probabilities.exact import core_chain, listed_start
from ..fates.setup.process import MarkovProcess
from ..markov_chain import SOLVING_DISCOUNT, UNSOLVED, Budget, MarkovChain, limit_of, steps_in
from ..method import NotExact
from ..native.network import follow_regulators, observe_states
from ..proven_solver import ProvenSolver
from . import limits

Places = NDArray[np.signedinteger[Any]]
_NO_CHANGE = 1e-10


class Adjoint:
    """`weights` has a column for each read-out, and a row for each column of the process."""

    def __init__(self, process: MarkovProcess, weights: Floats, budget: Budget) -> None:
        """List the chain whose sensitivities are wanted, or raise NotExact."""
        self._process, self._budget = process, budget
        network, downstream = process.network, process.kinetics.downstream
        start = listed_start(process.start.holding(dict.fromkeys(downstream, 0)), budget)
        is_at_rest = False
        if process.time is None:
            chain = core_chain(process, start.states, budget)
            ends = chain.one_state_each()
            is_at_rest = bool(
                follow_regulators(network, np.array(downstream, np.int64), ends).all()
            )
        if is_at_rest:
            self._values = (observe_states(network, ends) @ weights)[chain.sole_by_state()]
        else:
            if downstream or process.time is not None:
                start = listed_start(process.start, budget)
                chain = MarkovChain(network, range(process.rows), start.states, budget)
            self._values = observe_states(network, chain.all_states()) @ weights
        self._chain, self._rates, self._is_at_rest = chain, chain.matrix(), is_at_rest
        self._mass = np.bincount(chain.sources, start.weights, len(self._values)).astype(float)
        self._tails = chain.edges()[0]
        self._leaving = np.bincount(self._tails, self._rates.data, len(self._values))
        if not np.isfinite(self._leaving).all():
            raise NotExact("the sum of its rates is beyond a float")
        self._jumps = self._rates.copy()
        self._jumps.data /= self._leaving[self._tails]
        self._flips, self._error = chain.flips(), 0.0
        self.is_decided: Any = np.zeros(weights.shape[1], bool)
        """By read-out, whether the start alone decides its limit, whatever the rates are."""

    def _by_rate(self, flows: Floats, worth: Floats) -> Floats:
        """Add up by read-out and rate how often each flip is made, times the worth that it adds."""
        gains = (flows * (own[self._rates.indices] - own[self._tails]) for own in worth.T)
        return np.array([np.bincount(self._flips, one, 2 * self._process.rows) for one in gains])

    def _solver(self, is_inside: NDArray[np.bool_]) -> tuple[Places, ProvenSolver]:
        """Return those states, and their solver. In that order most of its system is a triangle."""
        places = (order := self._chain.successors_first())[is_inside[order]]
        own: Any = self._jumps[places][:, places]
        triangle = sparse.csc_array(sparse.identity(len(places)) - sparse.tril(own))
        rough = splu(triangle, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        guesses = (lambda x: rough.solve(x, "T")), rough.solve
        moves = own.T.dot, own.dot
        return places, ProvenSolver(len(places), *moves, 12 * own.nnz, self._budget, guesses)

    def _totals(
        self, places: Places, solver: ProvenSolver, rewards: Floats, flips: float
    ) -> Floats:
        found = np.zeros_like(self._values)
        for column, own in enumerate(rewards.T):
            found[places, column], error = solver.totals(own[places])
            self._error = max(self._error, 2 * error * flips)
        return found

    def _within_cycles(self, sole: Places) -> tuple[Floats, Floats]:
        """Return each state's long-run values if it has one attractor, and what the cycles' rates do."""
        shares, error = limit_of(self._rates, self._mass + 1e-200, self._budget)
        values, inside = self._values, np.flatnonzero(shares)
        totals = np.bincount(sole[inside], shares[inside])
        means = np.array([np.bincount(sole[inside], (shares * own)[inside]) for own in values.T]).T
        gains = (means / totals[:, None])[sole]
        by_share = inside[np.argsort(-(shares * self._leaving)[inside], kind="stable")]
        is_free = shares > 0
        is_free[by_share[np.unique(sole[by_share], return_index=True)[1]]] = False
        lead = np.zeros_like(values)
        if is_free.any():
            rewards = (values - gains) / np.where(is_free, self._leaving, 1)[:, None]
            lead = self._totals(*self._solver(is_free), rewards, float(shares @ self._leaving))
        self._error += error
        self.is_decided = (np.abs(values - gains)[inside] < ROUNDING).all(axis=0)
        return gains, self._by_rate(shares[self._tails] * self._rates.data, lead)

    def _in_the_limit(self) -> Floats:
        sole, self.is_decided = self._chain.sole_by_state(), ~self.is_decided
        gains, found = (self._values, 0.0) if self._is_at_rest else self._within_cycles(sole)
        gains, flows = np.where(sole[:, None] < 0, 0, gains), np.zeros(len(gains))
        if (sole < 0).any():
            places, solver = self._solver(sole < 0)
            flows[places], error = solver.visits(self._mass[places])
            gains = gains + self._totals(places, solver, self._jumps @ gains, flows.sum())
            self._error += error * np.ptp(self._values)
            # A flip, however slow, that changed what is expected would leave it to the rates.
            steps = (np.abs(own[self._rates.indices] - own[self._tails]).max() for own in gains.T)
            self.is_decided &= np.array(list(steps)) < _NO_CHANGE
        return found + self._by_rate(flows[self._tails] * self._jumps.data, gains)

    def _at(self, time: float) -> Floats:
        """Go forward by uniformization, and back again with the worth of each state after each step."""
        pace = float(self._leaving.max()) or 1.0
        first, chances = steps_in(pace * time, True)
        steps, count = first + len(chances), self._values.shape[1]
        work = steps * (self._rates.nnz * count * 16 // SOLVING_DISCOUNT + 100)
        fits = steps * len(self._mass) <= limits.VALUES_IN_TIME and work <= self._budget.left
        self._budget.spend(work if fits else -1, "that time is too long for the budget")
        step = self._rates / pace + sparse.diags((1 - self._leaving / pace).clip(0))
        masses, worth = [self._mass], np.zeros_like(self._values)
        for _ in range(steps - 2):
            masses.append(masses[-1] @ step)
        found = np.zeros((count, 2 * self._process.rows))
        for number in reversed(range(1, steps)):
            worth = (
                step @ worth + (chances[number - first] if number >= first else 0) * self._values
            )
            found += self._by_rate(masses[number - 1][self._tails] * self._rates.data / pace, worth)
        return found

    def sensitivities(self) -> Floats:
        """Return them by read-out, row and direction. Raises NotExact."""
        time = self._process.time
        with np.errstate(all="ignore"):
            found = self._in_the_limit() if time is None else self._at(time)
        if not self._error <= limits.LARGEST_ERROR or not np.isfinite(found).all():
            raise NotExact(UNSOLVED)
        found[np.abs(found) <= self._error + ROUNDING] = 0
        return found.reshape(len(found), -1, 2)
