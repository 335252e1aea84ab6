"""Add scores beyond one step to a scan's rows. The last score that is added ranks them."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.spelling import nearest_names

from ...dynamics.fates.phenotypes import definitions_of
from ...dynamics.options import FateOptions, LongRunOptions
from ...model.names import NodeNames
from ...model.propensities import PropensitySource
from ...robustness.compiled import CompiledModel
from ..shifts.fates import largest_change
from .candidates import Candidate, check_size
from .experiments import ExperimentScan
from .fates import FateScan
from .long_run import LongRunScan
from .pairs import Changes, interaction_of
from .results import DoubleMutant, Scan, ScanRow
from .runner import Execution

_DIGITS = 12


class Scoring:
    def __init__(
        self,
        scan: Scan,
        singles: Sequence[Candidate],
        pairs: Sequence[Candidate],
        execution: Execution,
    ) -> None:
        self._scan, self._singles, self._pairs, self._execution = scan, singles, pairs, execution
        self._mutants = [one.mutant for one in (*singles, *pairs)]
        self._fields: list[dict[str, Any]] = [{} for _ in self._mutants]
        self._size: Callable[[ScanRow], Any] = lambda row: 0
        check_size(len(self._mutants))

    def by_long_run(
        self,
        compiled: CompiledModel,
        watched: Sequence[str],
        options: LongRunOptions,
        sdds: PropensitySource | None,
    ) -> None:
        check_size(len(self._mutants), len(watched))
        scan = LongRunScan(compiled, watched, options, sdds)
        self._add("long_run", scan.run(self._mutants, self._execution))
        report = replace(self._scan.report, long_run=scan.wild_type.result)
        self._scan = replace(
            self._scan, report=report, watched=tuple(watched), sampling=scan.sampling
        )
        self._size = lambda row: row.long_run and round(row.long_run.effect.value, _DIGITS)

    def by_fates(
        self,
        options: FateOptions,
        sdds: PropensitySource | None,
        settled: str | None,
        in_full: bool,
        ranking: str | None,
        direction: str | None,
    ) -> None:
        model = self._scan.report.model
        if ranking:
            options, ranking = _with_phenotype(self._scan, options, ranking)
        scan = FateScan(model, options, sdds, settled, in_full)
        result = scan.wild_type.result
        check_size(len(self._mutants), len(result.phenotypes))
        ranked_by = (ranking,) if ranking else result.leading
        self._add("fates", scan.run(self._mutants, self._execution, bool(self._pairs), ranked_by))
        report = replace(self._scan.report, fates=result)
        self._scan = replace(self._scan, report=report, ranked_by=ranked_by, direction=direction)

        def size(row: ScanRow) -> tuple[float, float]:
            assert row.fates is not None
            if ranking is None:
                return largest_change(row.fates.phenotypes, ranked_by)
            one, sign = row.fates.phenotypes[ranking], 1 if direction == "up" else -1
            return round(sign * one.effect, _DIGITS), 0 if one.fixed else round(
                sign * one.change, _DIGITS
            )

        self._size = size

    def by_experiments(
        self, path: str | os.PathLike[str], options: FateOptions, sdds: PropensitySource | None
    ) -> None:
        """Score by experiments. The best repairs come first, and then what breaks most."""
        scan = ExperimentScan(path, self._scan.report.model, options, sdds)
        verdicts, rows = scan.run(self._mutants, self._execution)
        for fields, own in zip(self._fields, rows, strict=True):
            fields |= own
        self._scan = replace(self._scan, experiments=tuple(verdicts), comments=scan.comments)

        def size(row: ScanRow) -> tuple[int, int]:
            breaks, mends = len(row.breaks or ()), len(row.mends or ())
            return (1, mends - breaks) if mends else (0, breaks)

        self._size = size

    def _add(self, name: str, found: Sequence[tuple[Any, Changes]]) -> None:
        for fields, (shift, _) in zip(self._fields, found, strict=True):
            fields[name] = shift
        alone = {
            (row.node, row.value): own
            for row, own in zip(self._scan.rows, found, strict=False)
            if row.target is None
        }
        for place, pair in enumerate(self._pairs, start=len(self._singles)):
            three = [found[place], *(alone[one] for one in pair.fields["fixed"].items())]
            self._fields[place] |= interaction_of(*(changes for _, changes in three))
            self._fields[place]["exact"] = all(shift.exact for shift, _ in three)

    def ranked(self) -> Scan:
        rows = (
            replace(row, **fields)
            for row, fields in zip(self._scan.rows, self._fields, strict=False)
        )
        doubles = [
            DoubleMutant(**{"long_run": None, **pair.fields, **fields})
            for pair, fields in zip(self._pairs, self._fields[len(self._singles) :], strict=True)
        ]
        doubles.sort(
            key=lambda pair: (
                -round(pair.excess.value, _DIGITS),
                -round(pair.rescue.value, _DIGITS),
            )
        )
        return replace(
            self._scan,
            rows=tuple(sorted(rows, key=self._size, reverse=True)),
            doubles=tuple(doubles),
        )


def _with_phenotype(scan: Scan, options: FateOptions, text: str) -> tuple[FateOptions, str]:
    """Add the phenotype to rank by, unless it is named already. Return the options and its name."""
    model = scan.report.model
    known = definitions_of(model, options.phenotypes)
    if text in known:
        return options, text
    if (
        known
        and text.isidentifier()
        and text not in NodeNames(model.graph)
        and text not in model.stored.phenotypes
    ):
        raise ModelError(
            f"there is no phenotype {quoted(text)}; {nearest_names(text, [*known, *model.graph])}"
        )
    new = definitions_of(model, [text])
    return replace(options, phenotypes=new | known), next(iter(new))
