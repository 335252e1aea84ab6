"""The long runs of several models, from the same random states where they are simulated."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

from ...dynamics.compiled.circuit import compile_circuit
from ...dynamics.long_run.analysis import run_circuit, simulated_tally, with_sample_sizes
from ...dynamics.long_run.results import LongRun
from ...dynamics.options import LongRunOptions
from ...dynamics.tally import Tally
from ..shifts.attractors import cycle_changes
from ..shifts.long_run import LongRunShift, Profile, shift_between
from .alignment import Aligned


def compare_long_runs(
    models: Sequence[Aligned], options: LongRunOptions, watched: Collection[str]
) -> tuple[list[LongRun], list[LongRunShift]]:
    """Return each model's long run, and each later one's shift from the first."""
    circuits = [
        compile_circuit(
            one.model, options.dynamics, one.propensities(options.sdds), one.rows
        ).with_kinetics(one.model)
        for one in models
    ]
    options, names = with_sample_sizes(options, circuits), models[0].names
    runs = [run_circuit(one.model, circuits[one.number], options, exits=False) for one in models]

    @cache
    def tally(number: int, exact: bool) -> Tally:
        return (
            simulated_tally(circuits[number], options)
            if runs[number].exact and not exact
            else runs[number].tally
        )

    shifts = []
    for later in models[1:]:
        pair = [0, later.number]
        exact = all(runs[number].exact for number in pair)
        flipped = sorted(
            set.intersection(*(set(circuits[number].counted(options.inputs)) for number in pair))
        )
        before, after = (
            Profile.of(
                tally(number, exact),
                {
                    names[row]: row
                    for row in circuits[number].present
                    if not watched or names[row] in watched
                },
                flipped,
                runs[number].result.attractor_count,
            )
            for number in pair
        )
        shift = shift_between(before, after, later.fixed)
        if all(circuits[number].deterministic for number in pair):
            shift = replace(
                shift,
                attractors=cycle_changes([circuits[k] for k in pair], [runs[k] for k in pair]),
            )
        shifts.append(shift)
    return [run.result for run in runs], shifts
