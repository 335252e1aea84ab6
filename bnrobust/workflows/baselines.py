"""Read a saved report, and tell where a model has drifted from it."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from bnrobust_parsers.errors import ModelError, errors_in, listing
from bnrobust_parsers.revisions import read_anywhere
from bnrobust_parsers.text.decoding import decode

from ..dynamics.options import STAGES, Stage
from ..model.model import Model
from ..report.report import Report
from ..robustness.compiled import Inputs
from ..support.data import SCHEMA_VERSION, Row

_NOT_A_REPORT = "this is not a report from 'bnrobust analyze --format json'"
_DRIFTS_NAMED = 5


class _Span(NamedTuple):
    lower: float
    value: float
    upper: float

    @classmethod
    def of(cls, one: Row) -> _Span:
        return cls(*(one[key] if key in one else one["value"] for key in cls._fields))

    def __str__(self) -> str:
        ends = dict.fromkeys(f"{end:.4g}" for end in (self.lower, self.upper))
        return "–".join(ends)


class Baseline:
    def __init__(self, source: Report | str | os.PathLike[str]) -> None:
        self._file = None if isinstance(source, Report) else os.fspath(source)
        with self._reading():
            data = (
                source.to_dict() if isinstance(source, Report) else self._parsed(os.fspath(source))
            )
            if data["schema_version"] > SCHEMA_VERSION:
                raise ModelError("the report is from a later version of bnrobust")
            derrida = data["derrida"]
            self.derrida_1: float = derrida["values"][derrida["m"].index(1)]
            self.inputs: Inputs = derrida.get("inputs", "hold")
            if not math.isfinite(self.derrida_1) or self.inputs not in ("hold", "exclude"):
                raise ModelError(_NOT_A_REPORT)
        self._data: Row = data

    @staticmethod
    def _parsed(file: str) -> Any:
        try:
            return json.loads(decode(read_anywhere(file)).lstrip("\ufeff"))
        except json.JSONDecodeError as error:
            raise ModelError(f"the report is not JSON: {error.msg}", line=error.lineno) from None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with errors_in(self._file):
            try:
                yield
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
                raise ModelError(_NOT_A_REPORT) from None

    def has(self, section: str) -> bool:
        return bool(self._data.get(section))

    def _propensities(self, dynamics: str, model: Model) -> dict[str, Any] | None:
        pairs = self._data["sdds"]["propensities"] if dynamics == "sdds" else None
        return pairs and {node: pair for node, pair in pairs.items() if node in model.graph}

    def fate_drifts(self, model: Model, tolerance: float) -> list[str]:
        """Name the fates that have drifted, under the baseline's own options."""
        from ..dynamics.fates.analysis import fates_with

        with self._reading():
            old = self._data["fates"]
            options = {name: old[name] for name in ("start", "dynamics", "runs")}
            later = ("time", "protocol", "rate_factors", "settled", "priorities")
            options |= {name: old.get(name) for name in later} | {
                "phenotypes": old["definitions"],
                "scores": old.get("score_definitions"),
                "noise": old.get("noise", 0),
                "rng": old["seed"],
                "sdds": self._propensities(old["dynamics"], model),
                "rates": old["rates"] or not old["rates_ignored"],
                "attractors": min(len(old["attractors"]), 1),
                "method": "simulate" if old["reason"] == "that was asked for" else "auto",
                STAGES: Stage.COUNT,
            }
        try:
            new = fates_with(model, **options).to_dict()
        except ModelError as error:
            return [f"The baseline's fates cannot be computed for it: {error.cause}."]
        with self._reading():
            return [
                *_drifts("the phenotypes", old["phenotypes"], new["phenotypes"], tolerance),
                *_drifts("the scores", old.get("scores", {}), new["scores"], tolerance),
                *_drifts(
                    "the fates' probabilities of being ON",
                    old["probability_on"],
                    new["probability_on"],
                    tolerance,
                ),
                *_count_drift("the attractors that the start reaches", old, new),
            ]

    def long_run_drifts(self, model: Model, tolerance: float) -> list[str]:
        """Name the measures of the long run that have drifted, under the baseline's own options."""
        from ..dynamics.long_run.analysis import long_run
        from ..dynamics.tally import MEASURES

        with self._reading():
            if not (old := self._data.get("long_run")):
                raise ModelError("the report has no long run; make it with 'analyze --long-run'")
            options = {name: old[name] for name in ("dynamics", "inputs", "pairs", "steps")}
            options |= {
                "method": "auto" if old["method"] == "exact" else "simulate",
                "rng": old["seed"] or 0,
                "sdds": self._propensities(old["dynamics"], model),
                "attractors": 0,
            }
        new = long_run(model, **options).to_dict()
        with self._reading():
            measures = ({name: one[name] for name in MEASURES if one[name]} for one in (old, new))
            on = (
                {node["name"]: node["probability_on"] for node in one["nodes"]}
                for one in (old, new)
            )
            return [
                *_drifts("the long run's measures", next(measures), next(measures), tolerance),
                *_drifts("the long run's probabilities of being ON", next(on), next(on), tolerance),
                *_count_drift("the long run's attractors", old, new),
            ]


def _drifts(
    subject: str, old: Mapping[str, Row], new: Mapping[str, Row], tolerance: float
) -> list[str]:
    """Name the values that lie beyond the tolerance by four standard errors.

    It has drifted if that holds wherever the unsettled runs end, and is in doubt if it might hold.
    """
    from ..dynamics.estimates import CLEAR_ERRORS

    drifted: dict[str, float] = {}
    in_doubt: dict[str, float] = {}
    for name in (name for name in old if name in new):
        before, after = _Span.of(old[name]), _Span.of(new[name])
        noise = math.hypot(old[name]["standard_error"], new[name]["standard_error"])
        allowed = tolerance + CLEAR_ERRORS * noise
        gap = max(after.upper - before.lower, before.upper - after.lower)
        if max(after.lower - before.upper, before.lower - after.upper) > allowed:
            drifted[f"{name} from {before.value:.4g} to {after.value:.4g}"] = round(gap, 12)
        elif gap > allowed:
            in_doubt[f"{name} from {before} to {after}"] = round(gap, 12)
    findings = {"these have drifted": drifted, "unsettled runs leave these in doubt": in_doubt}
    return [
        f"Of {subject}, {words}: "
        f"{listing(sorted(gaps, key=gaps.__getitem__, reverse=True), _DRIFTS_NAMED)}."
        for words, gaps in findings.items()
        if gaps
    ]


def _count_drift(subject: str, old: Row, new: Row) -> list[str]:
    before, after = old["attractor_count"], new["attractor_count"]
    has_drifted = None not in (before, after) and before != after
    return (
        [f"The number of {subject} has gone from {before:,} to {after:,}."] if has_drifted else []
    )
