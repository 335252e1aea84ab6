"""The long runs of several models, from the same random states where they are simulated."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...dynamics.compiled.circuit import compile_circuit
from ...dynamics.long_run.analysis import run_circuit, with_sample_sizes
from ...dynamics.long_run.results import LongRun
from ...dynamics.options import LongRunOptions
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
    shifts = []
    for later in models[1:]:
        pair = [runs[0], runs[later.number]]
        is_exact = all(run.exact for run in pair)
        flipped = sorted(
            set.intersection(*(set(run.circuit.counted(options.inputs)) for run in pair))
        )
        before, after = (
            Profile.of(
                run.tally if is_exact else run.simulated,
                {
                    names[row]: row
                    for row in run.circuit.present
                    if not watched or names[row] in watched
                },
                flipped,
                run.result.attractor_count,
            )
            for run in pair
        )
        cycles = cycle_changes(pair) if all(run.circuit.deterministic for run in pair) else None
        shifts.append(replace(shift_between(before, after, later.fixed), attractors=cycles))
    return [run.result for run in runs], shifts
