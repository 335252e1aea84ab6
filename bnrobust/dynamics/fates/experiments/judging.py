"""Hold a model to a table of experiments: each a variant, a start, a phenotype and its bounds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bnrobust_parsers.errors import ModelError, errors_about, quoted
from bnrobust_parsers.text.columns import parse_probability
from bnrobust_parsers.text.tables import Record

from ....model.changes import parse_variant
from ....model.mutants import Mutant
from ....support.notices import warn
from ...estimates import CLEAR_ERRORS, Bounded
from ...given import checked_time, not_negative
from ...options import FateOptions
from ...states import StartDistribution
from .. import limits
from ..probabilities.run_counts import until
from ..probabilities.solving import settled_start, solve
from ..setup.compiling import CompiledProcess
from ..setup.ends import Solution
from ..setup.phenotypes import definitions_of, named
from ..setup.process import MarkovProcess
from ..setup.protocol import Edit
from ..setup.scores import Readout, scores_of
from .tables import is_wild_type

_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class Verdict:
    """One experiment, and how the model does in it.

    Attributes
    ----------
    line : int
        Its line or row in the file.
    variant, start, phenotype : str
        As they are written there.
    minimum, maximum : float
    value : Bounded
        The phenotype's probability, from `runs` runs, or exact if that is None.
    passed : bool
        Whether it lies within the bounds, by four standard errors and whatever unsettled runs do.
        A value that none of the runs had, or all, passes a bound at 0 or 1 if all runs settled.
    decided : bool
        False if it is too close to call. It has then not passed.
    sheet : str or None
        Its sheet, in a workbook with experiments on several.
    time : float or None
        When its cells were read, or None for the limit.
    name, source : str or None
        Its cells in the table's columns of those names.
    """

    line: int
    variant: str
    start: str
    phenotype: str
    minimum: float
    maximum: float
    value: Bounded
    runs: int | None
    passed: bool
    decided: bool
    sheet: str | None = None
    time: float | None = None
    name: str | None = None
    source: str | None = None


class Experiment(NamedTuple):
    line: int
    texts: tuple[str, str, str]
    bounds: tuple[float, float]
    process: MarkovProcess
    edit: Edit
    readout: Readout
    labels: tuple[str | None, str | None]
    """Its name and its source."""
    sheet: str | None = None

    def judged(
        self, options: FateOptions, earlier: Sequence[Edit] = (), budget: int | None = None
    ) -> Verdict:
        """Run the experiment. Any `earlier` edits change the model before its own variant does."""

        def is_decided(solution: Solution) -> bool:
            is_many = solution.runs >= (options.runs or limits.RUNS_FOR_NEVER)
            return self._call(self.readout.value(solution), is_many)[1]

        sampling = until(
            is_decided,
            options.runs,
            limits.EVENTS_A_UNIT * (budget or limits.EXACT_BUDGET),
        )
        subject, edits = f"the experiment on line {self.line}", [*earlier, self.edit]
        solution, _ = solve(
            subject, self.process, options, sampling, edits, [*self.readout.weights], budget
        )
        value = self.readout.value(solution)
        runs = solution.runs if value.standard_error else None
        written = self.line, *self.texts, *self.bounds
        return Verdict(
            *written, value, runs, *self._call(value), self.sheet, self.process.time, *self.labels
        )

    def _call(self, value: Bounded, is_last: bool = True) -> tuple[bool, bool]:
        """Return whether the value passes, and whether that is decided.

        No number of runs proves that a phenotype never holds. So in the last of them it passes if
        none had it, while a single one that has it is enough to fail.
        """
        margin, (least, most) = CLEAR_ERRORS * value.standard_error, self.bounds
        floor, ceiling = self.readout.extremes
        low, high = max(value.lower - margin, floor), min(value.upper + margin, ceiling)
        if is_last and value.bounds in ((floor, floor), (ceiling, ceiling)):
            low, high = value.bounds if least <= value.value <= most else (low, high)
        if most == floor < value.lower - _ROUNDING or least == ceiling > value.upper + _ROUNDING:
            return False, True
        passes = least - _ROUNDING <= low and high <= most + _ROUNDING
        return passes, passes or high < least - _ROUNDING or low > most + _ROUNDING


def first_states(compiled: CompiledProcess, own: Edit, text: str) -> StartDistribution:
    """Return the cells that a row with this start begins from. They may first settle with their own edit."""
    start, settled = compiled.start_with(text), compiled.options.settled
    if settled is None:
        return start
    return settled_start(compiled.starting(start).with_lasting(own), settled)


def experiment_of(
    record: Record,
    compiled: CompiledProcess,
    first_states: Callable[[str], StartDistribution],
) -> Experiment:
    """Compile one row."""
    options = compiled.options
    model, cells, names = compiled.model, record.cells, compiled.names
    variant, start, phenotype = cells["variant"], cells["start"], cells["phenotype"]
    if not phenotype or not (cells["min"] or cells["max"]):
        raise ModelError("an experiment needs a phenotype, and a min or a max")
    if cells["time"]:
        time = cells["time"].lower().replace(",", ".")
        own = None if time in ("limit", "inf") else time if time == "file" else checked_time(time)
        compiled = compiled.read_at(own)
    if phenotype in options.score_sums:
        scores = scores_of(model, {phenotype: options.score_sums[phenotype]})
        compiled, readouts = compiled.reading({}, scores)
    else:
        name, text = named(phenotype, names)
        if options.phenotypes is not None:
            text = definitions_of(model, options.phenotypes).get(phenotype, text)
        with errors_about(f"the phenotype {quoted(name)}"):
            condition = names.expression(text)
        compiled, readouts = compiled.reading({name: condition}, {})
    (readout,) = readouts.values()
    least, most = (
        _bound(cells[end], end, readout.is_share) if cells[end] else extreme
        for end, extreme in zip(("min", "max"), readout.extremes, strict=True)
    )
    if least > most and cells["min"] and cells["max"]:
        raise ModelError(f"the min {quoted(cells['min'])} is above the max {quoted(cells['max'])}")
    is_wild = is_wild_type(variant, model)
    changes = [] if is_wild else parse_variant(variant, names, model.stored)[1]
    process = replace(compiled.process, start=first_states(start))
    edit = compiled.edit_for(Mutant.of(variant, changes, names, model))
    for step in process.steps:
        moved = {*step.edit.replaced, *step.released}
        moved |= {r for r, bit in step.edit.holds.nodes.items() if edit.holds.nodes.get(r) != bit}
        for row in sorted(moved & edit.holds.nodes.keys()):
            node = quoted(str(compiled.compiler.rows[row]))
            warn(f"The protocol cannot move {node} in the experiments whose variant fixes it.")
    labels = cells["name"] or None, cells["source"] or None
    return Experiment(
        record.line, (variant, start, phenotype), (least, most), process, edit, readout, labels
    )


def _bound(text: str, meaning: str, is_share: bool) -> float:
    if is_share:
        return float(parse_probability(text, meaning))
    size = not_negative(text.replace(",", ".").removeprefix("-"), f"the size of the {meaning}")
    return -size if text.startswith("-") else size
