"""Add scores beyond one step to a scan's rows. The last score that is added ranks them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ...dynamics.estimates import CLEAR_ERRORS
from ...dynamics.fates import limits
from ...dynamics.fates.experiments.tables import read_table
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.options import LongRunOptions, TableLike
from ...robustness.compiled import CompiledModel
from ..runner import Execution
from ..shifts.fates import largest_change, results_of
from .candidates import Candidate, check_size
from .doses import bliss_excess, dose_curve, dose_grid
from .experiments import scan_experiments
from .fates import FateScan
from .long_run import scan_long_run
from .pairs import interaction_of
from .results import DoubleMutant, Scan, ScanRow, clear_bliss

_DIGITS = 12
Found = TypeVar("Found")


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
        self, compiled: CompiledModel, watched: Sequence[str], options: LongRunOptions
    ) -> None:
        check_size(len(self._mutants), len(watched))
        wild, found = scan_long_run(compiled, watched, options, self._mutants, self._execution)
        self._add("long_run", found)
        report = replace(self._scan.report, long_run=wild.result)
        sampling = {name: getattr(wild.options, name) for name in ("pairs", "steps", "seed")}
        self._scan = replace(self._scan, report=report, watched=tuple(watched), sampling=sampling)
        self._size = lambda row: row.long_run and round(row.long_run.effect.value, _DIGITS)

    def by_fates(
        self, compiled: CompiledProcess, ranking: str | None, direction: str | None
    ) -> None:
        """Score by the fates, and rank by one result in its direction, or else by all leading ones."""
        scan, doses = FateScan(compiled), self._scan.doses
        check_size(len(self._mutants), len(scan.wild))
        ranked_by = (ranking,) if ranking else tuple(scan.result.scores) or scan.result.leading
        check_size(len(self._pairs), len(ranked_by) * len(doses) ** 2)
        least_runs = limits.SCREEN_RUNS if doses else 0
        found = scan.run(
            self._mutants, self._execution, ranked_by, bool(self._pairs or doses), least_runs
        )
        self._add("fates", found)
        for fields, one in zip(
            self._fields, found[: len(self._singles) * bool(doses)], strict=False
        ):
            fields["curves"] = {
                n: dose_curve(scan.wild[n], one.values[n], doses) for n in ranked_by
            }
        for place, (both, first, second) in self._with_singles(found):
            fours = {
                n: [scan.wild[n], *(one.values[n] for one in (first, second, both))]
                for n in ranked_by
            }
            shares = fours.keys() & both.changes.keys() & scan.result.phenotypes.keys()
            self._fields[place]["bliss"] = {
                n: bliss_excess(*four) for n, four in fours.items() if n in shares
            }
            self._fields[place]["grids"] = {
                n: dose_grid(four, doses) for n, four in fours.items() if doses
            }
        report = replace(self._scan.report, fates=scan.result)
        self._scan = replace(self._scan, report=report, ranked_by=ranked_by, direction=direction)

        def size(row: ScanRow) -> tuple[float, float]:
            assert row.fates is not None
            shifts, sign = results_of(row.fates), 1 if direction == "up" else -1
            if ranking is None:
                effect, change = largest_change(shifts, ranked_by)
            else:
                one = shifts[ranking]
                effect, change = sign * one.effect, 0 if one.fixed else sign * one.change
            if effect > 0 and (genes := self._genes(row)) > 1:
                # A mutant of more genes must lead by more than the noise.
                noise = max(shifts[name].change_error for name in ranked_by if shifts[name].effect)
                effect = max(effect - min(genes, CLEAR_ERRORS) * noise, effect / 2)
            return round(effect, _DIGITS), round(change, _DIGITS)

        self._size = size

    def by_experiments(self, source: TableLike, compiled: CompiledProcess) -> None:
        """Score by experiments. The best repairs come first, and then what breaks most."""
        table = read_table(source, compiled.model, compiled.options)
        verdicts, rows = scan_experiments(table, compiled, self._mutants, self._execution)
        for fields, own in zip(self._fields, rows, strict=True):
            fields |= own
        self._scan = replace(self._scan, experiments=tuple(verdicts), comments=table.comments)

        def size(row: ScanRow) -> tuple[int, int]:
            breaks, mends = len(row.breaks or ()), len(row.mends or ())
            return (1, mends - breaks) if mends else (0, breaks)

        self._size = size

    def _genes(self, row: ScanRow) -> int:
        variants = self._scan.report.model.stored.variants
        return len(variants.get(row.label or "", [row.node]))

    def _with_singles(self, found: Sequence[Found]) -> Iterator[tuple[int, list[Found]]]:
        """Yield each pair's place, with what was found for it and for its two singles."""
        alone = {
            (row.node, row.value): own
            for row, own in zip(self._scan.rows, found, strict=False)
            if row.target is None
        }
        for place, pair in enumerate(self._pairs, start=len(self._singles)):
            yield place, [found[place], *(alone[one] for one in pair.fields["fixed"].items())]

    def _add(self, name: str, found: Sequence[tuple[Any, ...]]) -> None:
        """Put in each mutant's shift and each pair's interaction, given shifts with their changes."""
        for fields, (shift, *_) in zip(self._fields, found, strict=True):
            fields[name] = shift
        for place, three in self._with_singles(found):
            self._fields[place] |= interaction_of(*(one[1] for one in three))
            self._fields[place]["exact"] = all(one[0].exact for one in three)

    def ranked(self) -> Scan:
        """Return the scan with all scores in its rows and pairs, and both in order."""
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
                -round(clear_bliss(pair) if self._scan.pairs_by == "bliss" else 0, _DIGITS),
                -round(pair.excess.value, _DIGITS),
                -round(pair.rescue.value, _DIGITS),
            )
        )
        return replace(
            self._scan,
            rows=tuple(sorted(sorted(rows, key=self._genes), key=self._size, reverse=True)),
            doubles=tuple(doubles),
        )
