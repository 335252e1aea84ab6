"""The values of runs in minimal trap spaces: exact where a part is small, and else averaged over time.

An average is right only once a run has forgotten how it came in. So it is tested for drift, and
against runs from elsewhere in the space. Where it fails, larger parts are solved and the runs are
watched for longer. What fails to the end is left open.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import BATCHES, CLEAR_ERRORS
from ...markov_chain import Budget
from ...native.blocks import Stop, key_of
from ...native.cells.averaging import SNAPSHOTS, Watched, watch_runs
from ...native.cells.averaging_together import Plans, watch_together
from ...native.cells.lanes import Lanes
from ...native.network import Hashes, observe_states
from ...native.schemes.cell import Cell
from ...states import States
from ...streams import Stream
from .. import limits
from ..setup.process import MarkovProcess
from .blocks_of_runs import Runs, in_blocks
from .space_parts import TrappedRuns

Mask = NDArray[np.bool_]


class Averages(NamedTuple):
    """By run and column. A value that is open has failed the tests, and could be anything."""

    values: NDArray[np.float32]
    is_open: Mask
    is_averaged: Mask
    states: States
    has_rivals: Mask
    """By run, whether its space is known to hold more than one attractor."""
    events: int


def watched(
    process: MarkovProcess,
    free_rows: NDArray[np.intp],
    runs: Runs,
    states: States,
    must_mix: Mask,
    length: float,
    key: np.uint64,
) -> Watched:
    """Follow runs on in their trap spaces, on all cores, and together if there are enough."""
    network, lanes = process.network, None
    if network.general is None and len(runs) >= limits.FEWEST_TOGETHER:
        lanes = Lanes.of(process.kinetics, free_rows.tolist())
    # About half of a block's steps are events, as the runs end at different times.
    if lanes and len(runs) < 2 * lanes.fewest_runs:
        lanes = None
    counts = np.zeros((len(runs), 2, len(network.roots)), np.uint8)
    every = Watched(states.copy(), counts, np.zeros(len(runs), bool), np.zeros(1, np.int64))

    def work(own: slice, stop: Stop) -> int:
        out = Watched(every.states[own], counts[own], every.is_done[own], np.zeros(1, np.int64))
        asked = key, runs[own], must_mix[own], length, stop, out
        if lanes is None:
            watch_runs(network, network.general, Cell.of(network), *asked)
        else:
            watch_together(network, lanes.for_another_thread(), Plans.empty(), *asked)
        return int(out.events[0])

    are_together = lanes is not None
    are_short = are_together and length <= 1
    every.events[0] = sum(in_blocks(work, process, len(runs), "Averaging", are_together, are_short))
    return every


def averages(
    process: MarkovProcess,
    runs: Runs,
    states: States,
    spaces: Hashes,
    seed: int,
    stream: int,
    is_rough: bool = False,
) -> Averages:
    """Return the runs' values, and for each a state drawn by time. Rough values are not tested."""
    trapped, columns = TrappedRuns(process, states, spaces), len(process.network.roots)
    random = np.random.default_rng([seed, Stream.AVERAGING + stream, int(runs[0])])
    keys = (
        key_of(seed, Stream.AVERAGING * number + stream)
        for number in range(1, 2 * len(limits.LENGTHS) + 1)
    )
    if not is_rough:
        budget = Budget(limits.PARTS_BUDGET + limits.PARTS_BUDGET_A_RUN * len(runs))
        small = trapped.parts(limits.SMALL_PART, np.ones(columns, bool))
        trapped.solve((one for one in small if one.is_worth_solving), budget, random)
    is_open, events = trapped.is_unknown.copy(), 0
    for length in limits.LENGTHS:
        places = np.flatnonzero(trapped.is_unknown.any(axis=1) | trapped.must_mix.any(axis=1))
        if not len(places):
            break
        must_mix = trapped.must_mix[places]
        seen = watched(
            process,
            trapped.free_rows,
            runs[places],
            trapped.states[places],
            must_mix,
            length,
            next(keys),
        )
        events, trapped.states[places] = events + int(seen.events[0]), seen.states
        if length > 1 and not seen.is_done.all():
            break
        # Mostly all runs are watched, and a slice spares copying their values.
        own = slice(None) if len(places) == len(runs) else places
        done, is_seen = places[seen.is_done], trapped.is_unknown[own] & seen.is_done[:, None]
        early, late, values = seen.counts[:, 0], seen.counts[:, 1], trapped.values[own]
        np.divide(early + late, np.float32(SNAPSHOTS), out=values, where=is_seen)
        trapped.values[own], is_open[done] = values, False
        if is_rough:
            break
        if len(done) and trapped.is_unknown[own].any():
            failed, spent = _remembers(process, trapped, done, length, next(keys), random)
            drifts = ((late - early) * is_seen).view(np.int8)
            failed |= differs_from_zero(drifts[seen.is_done], SNAPSHOTS // 2)
            is_open[done] = with_downstream(process, failed)
            events += spent
        is_open &= trapped.is_unknown
        if length == 1 and is_open.any():
            for parts in (trapped.parts, lambda _, wanted: trapped.whole_spaces(wanted)):
                wanted = (is_open & trapped.is_unknown).any(axis=0)
                trapped.solve(
                    parts(limits.LARGE_PART, wanted), Budget(limits.PARTS_BUDGET_IN_DOUBT), random
                )
            is_open &= trapped.is_unknown
        if not is_open[done].any():
            break
    left = np.flatnonzero(is_open.any(axis=1))
    as_they_are = observe_states(process.network, trapped.states[left])
    trapped.values[left] = np.where(is_open[left], as_they_are, trapped.values[left])
    is_averaged = trapped.is_unknown & ~is_open
    return Averages(
        trapped.values, is_open, is_averaged, trapped.states, trapped.has_rivals, events
    )


def differs_from_zero(gaps: np.ndarray, unit: float = 1.0) -> Mask:
    """Return by column whether the mean gap is beyond its noise, and more than a few runs' worth."""
    count = len(gaps)
    mean = gaps.sum(axis=0, dtype=float) / count
    variance = np.einsum("ij,ij->j", gaps, gaps, dtype=float) / count - mean**2
    error = np.maximum(np.sqrt(np.maximum(variance, 0) / count), unit / count)
    return np.asarray(np.abs(mean) > CLEAR_ERRORS * error)


def _remembers(
    process: MarkovProcess,
    trapped: TrappedRuns,
    places: NDArray[np.intp],
    length: float,
    key: np.uint64,
    random: np.random.Generator,
) -> tuple[Mask, int]:
    """Return the columns whose averages depend on where in its space a run begins, and the events.

    Some runs begin again at the opposite corner, and others at a random state.
    """
    count = min(max(len(places) // limits.TESTED_SHARE, 4 * BATCHES), len(places))
    places = np.append(places[:count], places[-count:])
    must_mix = trapped.must_mix[places]
    moved = must_mix.copy()
    moved[count:] &= random.random((count, process.rows)) < 0.5
    starts = trapped.states[places] ^ moved
    seen = watched(process, trapped.free_rows, np.arange(2 * count), starts, must_mix, length, key)
    gaps = (seen.counts[:, 0] + seen.counts[:, 1]) / np.float32(SNAPSHOTS) - trapped.values[places]
    gaps *= trapped.is_unknown[places] & seen.is_done[:, None]
    found = differs_from_zero(gaps[:count]) | differs_from_zero(gaps[count:])
    # The means may agree while each run keeps the value that it was given.
    signs = must_mix[count:] * (2 * starts[count:].astype(np.float32) - 1)
    found[: process.rows] |= differs_from_zero(gaps[count:, : process.rows] * signs)
    return found, int(seen.events[0])


def with_downstream(process: MarkovProcess, columns: Mask) -> Mask:
    """Return these columns, and all on which they act."""
    found = np.zeros_like(columns)
    found[list(process.kinetics.downstream_of(np.flatnonzero(columns).tolist()))] = True
    return found
