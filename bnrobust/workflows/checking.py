"""Fail a model repository's CI when the model misses an experiment, leaves its bounds or drifts."""

from __future__ import annotations

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from bnrobust_parsers.errors import ModelError

from ..dynamics.options import FateKeywords, FateOptions, TableLike
from ..model.loading import as_model, load
from ..model.model import Model
from ..model.propensities import PropensitySource
from ..report.analysis import analyze
from ..report.report import Report
from ..report.requests import OF_EXPERIMENTS, refuse_idle, refuse_second_seed, section_options
from ..report.sections import Request
from ..robustness.compiled import Inputs
from ..robustness.findings import beside_fates
from ..support.data import SCHEMA_VERSION, Table, Tables, plain_data
from ..support.notices import keeping_notices
from ..support.randomness import Rng, seed_from
from ..support.results import Result
from ..variants.runner import judge_each
from .baselines import Baseline
from .gates import SavedCheck, calls_of_model, saved_in

if TYPE_CHECKING:
    from ..dynamics.fates.experiments.judging import Verdict


_TOLERANCE = 1e-9
_FOR_EXPERIMENTS = "it goes with --expect (expect=), and a baseline has its own"


@dataclass(frozen=True)
class Check(Result):
    """The outcome of `check`. It is true if the check passed.

    Attributes
    ----------
    failures : tuple of str
        What did not hold.
    baseline : float or None
        The D(1) of the saved report.
    held : tuple of str
        The sections of the saved report that the model was held to as well.
    experiments : tuple of Verdict
    comments : int
        How many rows of their table were taken as comments.
    passed_over : tuple of str
        What the model's file holds that was not used.
    against : str or None
        The model or the saved check whose experiments had to keep passing.
    broken, unknown : tuple of int
        Of the experiments that fail, the places of those that passed there, and of those that it lacks.
    """

    model: str
    passed: bool
    derrida_1: float
    inputs: str
    minimum: float | None
    maximum: float | None
    baseline: float | None
    tolerance: float
    failures: tuple[str, ...]
    warnings: tuple[str, ...]
    held: tuple[str, ...] = ()
    experiments: tuple[Verdict, ...] = ()
    comments: int = 0
    passed_over: tuple[str, ...] = ()
    against: str | None = None
    broken: tuple[int, ...] = ()
    unknown: tuple[int, ...] = ()

    _kind = "check"

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        return {"schema_version": SCHEMA_VERSION, **plain_data(self)}

    def _tables(self) -> Tables:
        joined = {"failures": " ".join(self.failures), "warnings": " ".join(self.warnings)}
        own = {
            name: value
            for name, value in plain_data(self).items()
            if name not in ("held", "experiments", "passed_over", "broken", "unknown")
        }
        first = {"experiments": self._experiment_table} if self.experiments else {}
        return first | {"check": lambda: Table.of([own | joined])}

    def _experiment_table(self) -> Table:
        from ..dynamics.estimates import flat

        # The labels come last, so that the earlier columns keep their places.
        return Table.of(
            {key: own for key, own in plain_data(one).items() if key not in ("name", "source")}
            | flat({"value": one.value}, with_bounds=True)
            | {"name": one.name, "source": one.source}
            | ({"broken": place in self.broken} if self.against else {})
            for place, one in enumerate(self.experiments)
        )


@keeping_notices
def check(
    model: object,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    baseline: object = None,
    tolerance: float = _TOLERANCE,
    inputs: Inputs | None = None,
    long_run: bool = False,
    expect: TableLike | None = None,
    fates: Request = None,
    sdds: PropensitySource | None = None,
    rng: Rng = 0,
    executor: Executor | int | None = None,
    **options: Unpack[FateKeywords],
) -> Check:
    """Hold a model to its experiments, to bounds on D(1), or to a saved report.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    minimum, maximum : float, optional
        Bounds on D(1).
    baseline : Report, Check, Model or path, optional
        With a report, or its JSON, the model must stay close to its D(1), and to its fates if it has
        any. With a model, or a check or its file, only the experiments that passed there must pass.
    tolerance : float
        How close. An estimate gets four standard errors more.
    inputs : {"hold", "exclude"}, optional
        By default as in the baseline, or else "hold".
    long_run : bool
        Hold the model to the baseline's long run too.
    expect : path, DataFrame or list of dicts, optional
        A table with the columns variant, start, phenotype, min and max, as CSV or in a workbook.
    fates : dict, optional
        Another way to give the `options`.
    sdds : pair, mapping or path, optional
        Propensities for the experiments, as for `analyze`.
    rng : int, numpy.random.Generator or None
        The seed for the experiments.
    executor : Executor, Dask Client or int, optional
        Where the experiments run, or in how many processes, with 0 for one a core. By default in this one.
    **options
        Any option of `fates`, for the experiments. A row's start applies after the one given here.

    Returns
    -------
    Check

    Raises
    ------
    ModelError
        If the baseline or the table cannot be used.
    ValueError
        If there is nothing to check, or the bounds make no sense.

    Examples
    --------

    >>> check("faure2006", maximum=1).failures
    ('It is above the maximum of 1.',)
    """
    if minimum is None and maximum is None and baseline is None and expect is None:
        raise ValueError(
            "there is nothing to check: give a minimum, a maximum, a baseline report or experiments"
        )
    if long_run and baseline is None:
        raise ValueError("the long run is checked against a baseline report, so give one")
    if (
        not all(math.isfinite(bound or 0) for bound in (minimum, maximum, tolerance))
        or tolerance < 0
    ):
        raise ValueError(
            "the bounds and the tolerance must be finite, and the tolerance not negative"
        )
    if minimum is not None and maximum is not None and minimum > maximum:
        raise ValueError(f"the minimum {minimum:g} is above the maximum {maximum:g}")
    shared = {"sdds": sdds, "rng": seed_from(rng)}
    request = section_options({"fates": fates}, options, shared, ["fates"])["fates"]
    if expect is None:
        refuse_idle([*FateKeywords.__annotations__, "sdds"], request, options, _FOR_EXPERIMENTS)
    else:
        refuse_idle(("times", "attractors"), request, options, OF_EXPERIMENTS)
    refuse_second_seed(shared["rng"], {"fates": request})
    by_fates = FateOptions.of(request)
    opened, saved = as_model(model), None
    earlier = _opened(baseline, expect is not None, "booleanized" in opened.graph.graph)
    stored = earlier if isinstance(earlier, Baseline) else None
    if earlier and not stored and (long_run or tolerance != _TOLERANCE):
        raise ValueError("the tolerance and the long run go with a baseline that is a saved report")
    if stored:
        if inputs not in (None, stored.inputs):
            raise ValueError(
                f"the baseline was made with inputs={stored.inputs}, so {inputs} cannot be compared with it"
            )
        saved, inputs = stored.derrida_1, stored.inputs
    report = analyze(opened, inputs or "hold")
    value = report.derrida_1
    failures = []
    if minimum is not None and value < minimum:
        failures.append(f"It is below the minimum of {minimum:.12g}.")
    if maximum is not None and value > maximum:
        failures.append(f"It is above the maximum of {maximum:.12g}.")
    if saved is not None and abs(value - saved) > tolerance:
        failures.append(
            f"It has drifted by {value - saved:+.6g} from the saved {saved:.12g}; "
            f"the tolerance is {tolerance:g}."
        )
    held = []
    if stored and long_run:
        held.append("long_run")
        failures += stored.long_run_drifts(report.model, tolerance)
    if stored and stored.has("fates"):
        held.append("fates")
        failures += stored.fate_drifts(report.model, tolerance)
    gate = None if isinstance(earlier, Baseline) else earlier
    verdicts, calls, comments = (
        ([], [], 0) if expect is None else _verdicts(expect, report.model, by_fates, gate, executor)
    )
    failed = [place for place, one in enumerate(verdicts) if not one.passed]
    failures += (
        f"The experiment on line {one.line}{f' of the sheet {one.sheet}' if one.sheet else ''} "
        f"{'fails' if one.decided else 'is too close to call'}."
        for one in (verdicts[place] for place in failed if calls[place])
    )
    return Check(
        report.model.name,
        not failures,
        value,
        report.inputs,
        minimum,
        maximum,
        saved,
        tolerance,
        tuple(failures),
        beside_fates(report.warnings)
        if (minimum, maximum, saved) == (None,) * 3
        else report.warnings,
        tuple(held),
        tuple(verdicts),
        comments,
        report.model.stored.passed_over,
        gate.name if gate else None,
        tuple(place for place in failed if gate and calls[place]),
        tuple(place for place in failed if calls[place] is None),
    )


def _opened(
    baseline: object, has_experiments: bool, booleanize: bool
) -> Baseline | SavedCheck | Model | None:
    """Tell what a baseline is. Without experiments, only a saved report can be one."""
    if isinstance(baseline, str | os.PathLike):
        saved = saved_in(baseline)
        if saved is None and has_experiments:
            return load(baseline, booleanize=booleanize)
        baseline = saved if isinstance(saved, SavedCheck) else os.fspath(baseline)
    if baseline is None or isinstance(baseline, str | Report):
        return None if baseline is None else Baseline(baseline)
    if not has_experiments:
        raise ValueError(
            "a baseline that is a model or a check needs experiments: give --expect (expect=)"
        )
    if isinstance(baseline, Check):
        return SavedCheck.of(baseline.model, plain_data(baseline.experiments))
    return baseline if isinstance(baseline, SavedCheck) else as_model(baseline)


def _verdicts(
    source: TableLike,
    model: Model,
    options: FateOptions,
    gate: SavedCheck | Model | None,
    executor: Executor | int | None,
) -> tuple[list[Verdict], list[bool | None], int]:
    """Return the verdicts, whether each had to pass, and how many rows were comments."""
    from ..dynamics.fates.experiments.tables import read_table
    from ..dynamics.fates.experiments.trials import experiments_of
    from ..dynamics.fates.setup.compiling import CompiledProcess

    table = read_table(source, model, options)
    experiments = experiments_of(table, CompiledProcess.of(model, options))
    verdicts = judge_each(experiments, options, executor)
    if isinstance(gate, Model):
        return verdicts, calls_of_model(gate, model, table, options, verdicts), table.comments
    calls = gate.calls(verdicts) if gate else [True for _ in verdicts]
    if gate and all(call is None for call in calls):
        raise ModelError("this check has none of these experiments", gate.name)
    return verdicts, list(calls), table.comments
