"""Score every mutant of a scan by the experiments that it breaks or mends."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...dynamics.fates import limits
from ...dynamics.fates.experiments.judging import Experiment, Verdict
from ...dynamics.fates.experiments.tables import ExperimentTable
from ...dynamics.fates.experiments.trials import experiments_of
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.protocol import Edit
from ...dynamics.options import FateOptions
from ...model.mutants import Mutant
from ..runner import Execution, Measure, run_variants


def scan_experiments(
    table: ExperimentTable, compiled: CompiledProcess, mutants: Sequence[Mutant], how: Execution
) -> tuple[list[Verdict], list[dict[str, tuple[int, ...]]]]:
    """Return the verdicts on the model as it is, and for each mutant its fields of a `ScanRow`."""
    experiments, options, rows = experiments_of(table, compiled), compiled.options, []
    verdicts = [experiment.judged(options) for experiment in experiments]

    def settings() -> bytes:
        return b"".join(
            one.process.digest() + ascii((options, one.texts, one.bounds, one.edit)).encode()
            for one in experiments
        )

    measure = Measure(partial(_calls, experiments, verdicts, options), compiled.edit_for, settings)
    for calls in run_variants(measure, mutants, how):
        moves = [(_call(old), new) for old, new in zip(verdicts, calls, strict=True)]
        rows.append(
            {
                "breaks": tuple(k for k, move in enumerate(moves) if move == (True, False)),
                "mends": tuple(k for k, move in enumerate(moves) if move == (False, True)),
                "undecided": tuple(k for k, move in enumerate(moves) if None in move),
            }
        )
    return verdicts, rows


def _call(verdict: Verdict) -> bool | None:
    return verdict.passed if verdict.decided else None


def _calls(
    experiments: Sequence[Experiment], wild: Sequence[Verdict], options: FateOptions, edit: Edit
) -> list[bool | None]:
    """Judge each experiment with the edit. One that the edit cannot act on goes as in the wild type."""
    calls = []
    for experiment, verdict in zip(experiments, wild, strict=True):
        upstream = experiment.process.upstream_of(experiment.readout.weights)
        is_reached = (
            experiment.edit.replaced or experiment.edit.steps or not edit.rows.isdisjoint(upstream)
        )
        own = (
            experiment.judged(options, [edit], limits.EXPERIMENT_BUDGET) if is_reached else verdict
        )
        calls.append(_call(own))
    return calls
