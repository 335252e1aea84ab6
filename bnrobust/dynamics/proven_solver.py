"""Solve large linear systems of a Markov chain by GMRES, with a proven bound on the error.

Each system is x = b + Q x, for the chances Q of moving among states that are all left in the end.
The inverse of I - Q then has no negative entry, so the steps that it takes to leave bound any error.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from .estimates import Floats
from .markov_chain import SOLVING_DISCOUNT, UNSOLVED, Budget
from .method import NotExact

Map = Callable[[Floats], Floats]
_RESTART, _MOST_CYCLES = 80, 60
_ROUNDOFF, _ENOUGH = 1e-15, 1e-13


class ProvenSolver:
    """`forward` takes x to x Q and `backward` to Q x, each for so much work. Raises NotExact.

    `guesses` are rough solvers of the two systems, which make GMRES converge sooner.
    """

    def __init__(
        self,
        size: int,
        forward: Map,
        backward: Map,
        work: int,
        budget: Budget,
        guesses: tuple[Map, Map] = (np.copy, np.copy),
    ) -> None:
        self._size, self._moves, self._guesses = size, (forward, backward), guesses
        self._work, self._budget = (work + _RESTART // 4 * size) // SOLVING_DISCOUNT + 100, budget

    def _solve(self, is_backward: bool, given: Floats, enough: float) -> tuple[Floats, Floats]:
        """Return a solution, and for each state a bound on its residual."""
        move, guess = self._moves[is_backward], self._guesses[is_backward]

        def system(vector: Floats) -> Floats:
            self._budget.spend(self._work if self._budget.left > self._work else -1, UNSOLVED)
            rough = guess(vector)
            return rough - move(rough)

        operator = LinearOperator((self._size, self._size), system, dtype=float)
        found, left, before = np.zeros(self._size), given, np.inf
        for _ in range(_MOST_CYCLES):
            size = float(np.linalg.norm(left))
            if size <= enough * np.linalg.norm(given) or size > 0.9 * before:
                break
            step = gmres(operator, left, rtol=max(enough / 2, 1e-10), restart=_RESTART, maxiter=1)
            found = found + guess(step[0])
            left, before = given - found + move(found), size
        return found, np.abs(left) + _ROUNDOFF * (np.abs(found) + move(np.abs(found)))

    @cached_property
    def _steps_to_leave(self) -> Floats:
        """For each state, a bound on the mean number of steps until the states are left."""
        steps, gaps = self._solve(True, np.ones(self._size), 0.1 / np.sqrt(self._size + 1))
        if not gaps.max(initial=0) <= 0.5:
            raise NotExact(UNSOLVED)
        return 2 * steps

    def visits(self, arrivals: Floats) -> tuple[Floats, float]:
        """Return the mean visits to each state after these arrivals, and a bound on all errors' sum."""
        steps = self._steps_to_leave
        found, gaps = self._solve(False, arrivals, _ENOUGH)
        return found, float(gaps @ steps)

    def totals(self, rewards: Floats) -> tuple[Floats, float]:
        """Return the mean sum of rewards from each state on, and a bound on the largest error."""
        steps = self._steps_to_leave
        found, gaps = self._solve(True, rewards, _ENOUGH)
        return found, float(gaps.max(initial=0) * steps.max(initial=0))
