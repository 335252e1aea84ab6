"""Sensitivities to all rates from one set of runs, by the likelihood ratio.

A rate's sensitivity is the covariance of the result with its flips taken less those expected. That
grows noisier for as long as a node keeps flipping, so runs that never rest are read at a horizon.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..estimates import CLEAR_ERRORS, UNSEEN_EVENTS, Floats, Value
from ..fates import limits as fate_limits
from ..fates.probabilities.blocks_of_runs import in_blocks
from ..fates.probabilities.mixtures import sampled_at
from ..fates.setup.process import MarkovProcess
from ..fates.setup.scores import Readout
from ..native.blocks import Stop, key_of
from ..native.cells.likelihood import Scored, run_with_ratios
from ..native.cells.starts import first_states
from ..native.network import observe_states
from ..native.schemes.cell import Cell
from ..streams import Stream
from . import limits

_NEVER = 1e300


class Estimates(NamedTuple):
    """The values and the errors are by read-out, row and direction."""

    values: Floats
    errors: Floats
    horizon: float | None
    is_near_limit: bool


def _scored(
    process: MarkovProcess, runs: range, key: np.uint64, horizon: float, limit: int
) -> Scored:
    """Run cells with their likelihood ratios."""
    network, numbers = process.network, np.arange(runs.start, runs.stop)
    states = first_states(process.starts, key, numbers, numbers)
    every = Scored(states, np.empty((*states.shape, 2), np.float32), np.zeros(len(runs), bool))

    def work(own: slice, stop: Stop) -> None:
        cell, out = Cell.of(network), Scored(states[own], every.surprises[own], every.is_cut[own])
        run_with_ratios(
            network, network.general, cell, key, numbers[own], horizon, limit, stop, out
        )

    list(in_blocks(work, process, len(runs), "Simulating sensitivities"))
    return every


def _horizon(
    process: MarkovProcess, readouts: Sequence[Readout], finals: Sequence[Value]
) -> tuple[float, bool]:
    """Return a time to read the runs at, and whether they are near their limit by then."""
    key, events = key_of(0, Stream.PILOT), limits.HORIZON_EVENTS_A_NODE * process.rows + 1000
    if not _scored(process, range(limits.HORIZON_RUNS), key, _NEVER, events).is_cut.any():
        return _NEVER, True
    rates = [rate for one in process.kinetics.diagrams for rate in one.leaves if rate]
    times = [1 / float(np.median(np.clip(rates, 1e-290, 1e290)))]
    pilot = range(fate_limits.RUNS_A_BLOCK)
    while (
        len(times) < limits.HORIZONS
        and not _scored(process, pilot, key, 2 * times[-1], events).is_cut.any()
    ):
        times.append(2 * times[-1])
    course = sampled_at(
        process, np.array(times), process.columns, limits.HORIZON_RUNS, (0, Stream.PILOT), True
    )

    def is_near(value: Value, final: Value) -> bool:
        noise = CLEAR_ERRORS / 2 * np.hypot(value.standard_error, final.standard_error)
        return bool(abs(value.value - final.value) <= noise + fate_limits.COURSE_NEAR / 2)

    near = [all(map(is_near, (one.value(own) for one in readouts), finals)) for own in course]
    first = next((k for k in range(len(times)) if all(near[k:])), len(times))
    return times[min(first + 2, len(times) - 1)], near[-1]


def estimated_sensitivities(
    process: MarkovProcess,
    readouts: Sequence[Readout],
    weights: Floats,
    finals: Sequence[Value],
    runs: int,
    seed: int,
) -> Estimates:
    """Estimate the sensitivities of the read-outs in `weights`. `finals` must come from other runs."""
    horizon, is_near = (
        _horizon(process, readouts, finals) if process.time is None else (process.time, True)
    )
    key, centre = key_of(seed, Stream.TIMING), np.array([one.value for one in finals])
    sums, squares = np.zeros((2, len(readouts), 2 * process.rows))
    at_a_time, cut = max(fate_limits.CELLS_A_ROUND // 8 // process.rows, 1), 0
    for first in range(0, runs, at_a_time):
        own = range(runs)[first:][:at_a_time]
        states, surprises, is_cut = _scored(
            process, own, key, horizon, fate_limits.LEAST_EVENTS_A_RUN // 16
        )
        outcomes = (observe_states(process.network, states) @ weights - centre).astype(np.float32)
        surprises = surprises.reshape(len(own), -1)
        sums += outcomes.T @ surprises
        squares += np.square(outcomes).T @ np.square(surprises)
        cut += int(is_cut.sum())
    values, cells = sums / runs, process.start.cells_among(runs)
    errors = np.sqrt((squares / runs - values**2).clip(0) / cells) + (UNSEEN_EVENTS + cut) / runs
    shape, is_early = (len(readouts), -1, 2), process.time is None and horizon < _NEVER
    return Estimates(
        values.reshape(shape), errors.reshape(shape), horizon if is_early else None, is_near
    )
