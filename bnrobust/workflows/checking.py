"""Fail a model repository's CI when D(1) leaves its bounds or drifts."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass
from typing import Any

from bnrobust_parsers.errors import ModelError, errors_in
from bnrobust_parsers.text.decoding import decode, read_file

from ..model.loading import as_model
from ..report.analysis import analyze
from ..report.report import Report
from ..robustness.compiled import Inputs
from ..support.data import SCHEMA_VERSION, Table, Tables, plain_data
from ..support.results import Result


@dataclass(frozen=True)
class Check(Result):
    """`failures` says what did not hold. `baseline` is the D(1) of the saved report."""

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

    _kind = "check"

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        return {"schema_version": SCHEMA_VERSION, **plain_data(self)}

    def _tables(self) -> Tables:
        joined = {"failures": " ".join(self.failures), "warnings": " ".join(self.warnings)}
        return {"check": lambda: Table.of([plain_data(self) | joined])}


def check(
    model: object,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    baseline: Report | str | os.PathLike[str] | None = None,
    tolerance: float = 1e-9,
    inputs: Inputs | None = None,
) -> Check:
    """Test that D(1) lies within the bounds, and within `tolerance` of a saved JSON report's.

    Inputs are treated as in the saved report, and held if there is none.

    >>> check("faure2006", maximum=1).failures
    ('It is above the maximum of 1.',)
    """
    if minimum is None and maximum is None and baseline is None:
        raise ValueError(
            "there is nothing to check: give a minimum, a maximum or a baseline report"
        )
    if (
        not all(math.isfinite(bound or 0) for bound in (minimum, maximum, tolerance))
        or tolerance < 0
    ):
        raise ValueError(
            "the bounds and the tolerance must be finite, and the tolerance not negative"
        )
    if minimum is not None and maximum is not None and minimum > maximum:
        raise ValueError(f"the minimum {minimum:g} is above the maximum {maximum:g}")
    saved = None
    if baseline is not None:
        saved, saved_inputs = _read_baseline(baseline)
        if inputs not in (None, saved_inputs):
            raise ValueError(
                f"the baseline was made with inputs={saved_inputs}, so {inputs} cannot be compared with it"
            )
        inputs = saved_inputs
    report = analyze(as_model(model), inputs or "hold")
    value = report.derrida.values[1]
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
        report.warnings,
    )


def _read_baseline(baseline: Report | str | os.PathLike[str]) -> tuple[float, Inputs]:
    if isinstance(baseline, Report):
        return baseline.derrida.values[1], "exclude" if baseline.inputs == "exclude" else "hold"
    with errors_in(os.fspath(baseline)):
        text = decode(read_file(os.fspath(baseline))).lstrip("\ufeff")
        try:
            data = json.loads(text)
            if data["schema_version"] > SCHEMA_VERSION:
                raise ModelError("the report is from a later version of bnrobust")
            derrida = data["derrida"]
            value, inputs = derrida["values"][derrida["m"].index(1)], derrida.get("inputs", "hold")
            if math.isfinite(value) and inputs in ("hold", "exclude"):
                return value, inputs
        except json.JSONDecodeError as error:
            raise ModelError(f"the report is not JSON: {error.msg}", line=error.lineno) from None
        except ModelError:
            raise
        except (
            ArithmeticError,
            AttributeError,
            LookupError,
            RecursionError,
            TypeError,
            ValueError,
        ):
            pass
        raise ModelError("this is not a report from 'bnrobust analyze --format json'")
