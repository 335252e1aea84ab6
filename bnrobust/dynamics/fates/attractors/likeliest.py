"""The likeliest attractors among the ends, alone and grouped without their inputs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Bounded, Floats, Value, probability, share_of_runs
from ...markov_chain import Budget, MarkovChain
from ...native.cells.runs import FIXED_POINT, TRAP_SPACE, UNSETTLED
from ...native.network import Hashes, hash_states
from ...options import LISTED
from ...states import FREE, States, WeightedStates
from .. import limits
from ..probabilities.exact import class_values
from ..setup.ends import Ends
from ..setup.process import MarkovProcess

_DIGITS = 12
Places = NDArray[np.intp]


@dataclass(frozen=True)
class Listed:
    hashed: int
    share: Bounded
    values: Floats
    error: float
    members: WeightedStates
    """Its states by time, or if it `is_sampled` those in which its runs ended."""
    is_sampled: bool


class Unlisted(NamedTuple):
    members: WeightedStates
    is_sampled: bool


class Group(NamedTuple):
    """Attractors that differ only in inputs."""

    share: Bounded
    attractors: int
    members: tuple[int, ...]
    """The places of the listed ones."""
    values: Floats
    within_reach: Sequence[Unlisted]
    """Of the others, those that have a listed attractor's inputs, so that a flip may lead there."""


def _ranked(
    ends: Ends, keys: Hashes, count: int, represented: Sequence[Places] = ()
) -> list[tuple[Places, Bounded]]:
    """Return the rows and the share of each of the likeliest keys.

    Among them is the likeliest from each set of rows that is to be `represented`.
    """
    settled = np.flatnonzero(ends.kinds != UNSETTLED)
    distinct, firsts, of_row = np.unique(keys[settled], return_index=True, return_inverse=True)
    runs = len(ends.weights)
    # Among many, the luckiest would look too large. So half of the runs pick, and the others measure.
    picking = runs // 2 if ends.open is not None and len(distinct) > 2 * count else 0
    votes = np.bincount(
        of_row, ends.weights[settled] * (settled < (picking or runs)), len(distinct)
    )
    ranking = np.lexsort((firsts, -votes.round(_DIGITS)))
    if picking:
        ranking = ranking[votes[ranking] * runs > limits.FEWEST_VISITS - 0.5]
    is_chosen = np.zeros(len(ranking), bool)
    for rows in represented:
        is_chosen[np.flatnonzero(np.isin(distinct[ranking], keys[rows]))[:1]] = True
    is_chosen[np.flatnonzero(~is_chosen)[: count - is_chosen.sum()]] = True
    chosen = (settled[of_row == key] for key in ranking[is_chosen])
    found = [(rows, _share(ends, rows, picking)) for rows in chosen]
    return sorted(found, key=lambda one: -round(one[1].value, _DIGITS))


def _share(ends: Ends, rows: Places, picking: int) -> Bounded:
    """Return the share of these rows. The first runs, which picked the attractor, do not count."""
    if ends.open is None:
        return probability(Value(float(ends.weights[rows].sum())))
    unsettled = int((ends.kinds[picking:] == UNSETTLED).sum())
    count, runs = int((rows >= picking).sum()), len(ends.weights) - picking
    return share_of_runs(count, runs, unsettled, ends.cells)


def _mean(ends: Ends, rows: Places) -> Floats:
    """Return the weighted mean of these ends by column. One that is the same in all stays exact."""
    values, weights = ends.values.take(rows, axis=0), ends.weights[rows] + 1e-300
    means: Floats = np.einsum("i,ij->j", weights, values, dtype=float) / weights.sum()
    return np.where((values != values[0]).any(axis=0), means, values[0])


def likeliest(
    process: MarkovProcess, ends: Ends, inputs: Sequence[int], count: int
) -> tuple[list[Listed], list[Group]]:
    """Return so many of the likeliest attractors, and at least as many groups if there are.

    One fate under many settings of the inputs must not crowd out the others. So the first groups
    each have a member listed, in up to half of the places.
    """
    groups = _ranked(ends, _keys_without_inputs(process, ends, inputs), max(count, LISTED))
    represented = [rows for rows, _ in groups[: min(count, LISTED) // 2]]
    listed = listed_from(process, ends, _ranked(ends, ends.hashes, count, represented))
    return listed, [_group(ends, rows, share, listed, inputs) for rows, share in groups]


def listed_by_hash(process: MarkovProcess, ends: Ends, hashes: Sequence[int]) -> list[Listed]:
    """List those of these attractors that are among the ends. Another model may have picked them."""
    is_settled, picking = ends.kinds != UNSETTLED, len(ends.weights) // 2
    every = (np.flatnonzero((ends.hashes == np.uint64(hashed)) & is_settled) for hashed in hashes)
    chosen = [(rows, _share(ends, rows, picking)) for rows in every if len(rows)]
    return listed_from(process, ends, chosen)


def listed_from(
    process: MarkovProcess, ends: Ends, chosen: Sequence[tuple[Places, Bounded]]
) -> list[Listed]:
    """Describe the attractor of each set of ends, by its states if they can be listed."""
    listed, budget = [], Budget(limits.ATTRACTORS_BUDGET)
    for rows, share in chosen:
        hashed, states = int(ends.hashes[rows[0]]), ends.states[rows]
        members = _known_states(ends, rows[0]) or _sole_attractor(
            process, states[: limits.MOST_SOURCES], budget
        )
        if members:
            listed.append(
                Listed(hashed, share, class_values(process, members), 0.0, members, False)
            )
        else:
            # A share of time varies no more than a coin does.
            error = float(ends.values[rows].std(axis=0, ddof=1).max()) if len(rows) > 8 else 0.5
            sample = WeightedStates.equally(states)
            error /= sqrt(ends.cells_in(rows))
            listed.append(Listed(hashed, share, _mean(ends, rows), error, sample, True))
    return listed


def _known_states(ends: Ends, row: int) -> WeightedStates | None:
    if ends.kinds[row] == FIXED_POINT:
        return WeightedStates.equally(ends.states[[row]])
    return ends.classes.get(int(ends.hashes[row]))


def _sole_attractor(
    process: MarkovProcess, states: States, budget: Budget
) -> WeightedStates | None:
    with budget.attempt(limits.BUDGET_AN_ATTRACTOR) as part:
        chain = MarkovChain(process.network, range(process.rows), states, part)
        if len(chain.closed) == 1:
            return chain.attractors(np.zeros(1, np.intp))[0]
    return None


def _keys_without_inputs(process: MarkovProcess, ends: Ends, inputs: Sequence[int]) -> Hashes:
    _, firsts, of_row = np.unique(ends.hashes, return_index=True, return_inverse=True)
    # Two cycles are one if their means are. A trap space's means are noisy, so its pattern decides.
    means = ends.values[firsts, : process.rows]
    patterns = np.where((means > 0) & (means < 1), FREE, means).astype(np.uint8)
    is_space = ends.kinds[firsts] == TRAP_SPACE
    patterns[is_space] = process.trap_spaces(ends.states[firsts[is_space]])[:, : process.rows]
    patterns[:, inputs] = 0
    keys = hash_states(patterns)
    for end in np.flatnonzero(~is_space & (patterns == FREE).any(axis=1)):
        keys[end] ^= np.uint64(
            hash(tuple(means[end, patterns[end] == FREE].astype(float).round(6))) % 2**64
        )
    return keys[of_row]


def _group(
    ends: Ends, rows: Places, share: Bounded, listed: Sequence[Listed], inputs: Sequence[int]
) -> Group:
    """Describe the attractors of these ends, which differ only in inputs, as one."""
    distinct, firsts = np.unique(ends.hashes[rows], return_index=True)
    hashes = set(distinct.tolist())
    members = tuple(place for place, one in enumerate(listed) if one.hashed in hashes)
    values = listed[members[0]].values if len(hashes) == len(members) == 1 else _mean(ends, rows)
    settings = {one.members.states[0, inputs].tobytes() for one in listed}
    others = rows[firsts[~np.isin(distinct, np.array([one.hashed for one in listed], np.uint64))]]
    within_reach = []
    for row, setting in zip(others, ends.states[others][:, inputs], strict=True):
        if setting.tobytes() in settings:
            known = _known_states(ends, row)
            sample = WeightedStates.equally(ends.states[[row]])
            within_reach.append(Unlisted(known or sample, known is None))
    return Group(share, len(hashes), members, values, within_reach)
