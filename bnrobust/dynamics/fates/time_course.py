"""The phenotypes' probabilities over time from the start, as MaBoSS gives them. Always sampled."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..estimates import UNSEEN_EVENTS, Floats
from ..native.blocks import key_of
from ..native.cells.runs import Starts, run_in_time
from ..native.schemes.cell import Cell
from ..streams import Stream
from . import limits
from .process import MarkovProcess
from .results import TimeCourse


def time_course(
    process: MarkovProcess, columns: Mapping[str, int], long_run: Floats, seed: int
) -> TimeCourse:
    """Estimate the columns over the time that they need to come near their `long_run` values."""
    own = list(columns.values())
    process = process.observing(own)
    network, starts = process.network, Starts.of(process.start)

    def follow(times: Floats, runs: int, stream: int, limit: int) -> Floats:
        cells = Cell.of(network), Cell.of(network)
        return (
            run_in_time(network, starts, *cells, key_of(seed, stream), runs, times, limit)[:, own]
            / runs
        )

    rates = [rate for one in process.kinetics.diagrams for rate in one.leaves if rate]
    typical = np.median(np.clip(rates, 1e-300, 1e300)) if rates and network.is_continuous else 1
    wait = 10.0 ** round(-np.log10(typical))
    spans, limit = (
        wait * np.array([0, *limits.COURSE_SPANS]),
        limits.COURSE_EVENTS + limits.COURSE_EVENTS_A_NODE * process.rows,
    )
    pilot = follow(spans, limits.FEWEST_COURSE_RUNS, Stream.TIME_COURSE, limit)
    noise = 3 * np.sqrt(long_run * (1 - long_run) / limits.FEWEST_COURSE_RUNS)
    near = np.flatnonzero((np.abs(pilot - long_run) <= limits.COURSE_NEAR + noise).all(axis=1))
    last = min(max(near[near > 0].min(initial=len(spans)), 0) + 1, max(len(pilot) - 1, 1))
    times = np.linspace(0, spans[last], limits.COURSE_POINTS + 1)
    times = times if network.is_continuous else np.unique(times.round())
    runs = min(
        max(limits.COURSE_NODE_RUNS // process.rows, limits.FEWEST_COURSE_RUNS), limits.COURSE_RUNS
    )
    shares = follow(times, runs, Stream.TIME_COURSE + 1, 4 * limit)
    errors = np.maximum(np.sqrt(shares * (1 - shares) / runs), UNSEEN_EVENTS / runs)
    values, spreads = (
        dict(zip(columns, map(tuple, table.T.tolist()), strict=True)) for table in (shares, errors)
    )
    return TimeCourse(tuple(times[: len(shares)].tolist()), values, spreads, runs)
