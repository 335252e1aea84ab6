"""Hold a model to a table of experiments: each a variant, a start, a phenotype and its bounds."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

from bnrobust_parsers.archives import is_archive
from bnrobust_parsers.errors import SHEET, Faults, ModelError, errors_in, listing, quoted
from bnrobust_parsers.text.columns import parse_probability
from bnrobust_parsers.text.decoding import decode, read_file
from bnrobust_parsers.text.tables import Record, Sheet, find_header, is_comment, rows_of, sheet_of
from bnrobust_parsers.text.workbooks import sheets_of

from ....model.changes import parse_variant
from ....model.model import Model
from ....model.mutants import Mutant
from ....model.names import NodeNames
from ....model.propensities import PropensitySource
from ....support.notices import warn
from ...estimates import CLEAR_ERRORS, Bounded
from ...given import not_negative
from ...options import FateOptions
from ...states import StartDistribution
from .. import limits
from ..probabilities.run_counts import until
from ..probabilities.solving import settled_start, solve
from ..setup.compiling import CompiledProcess
from ..setup.ends import Solution
from ..setup.phenotypes import conditions_of, definitions_of, named
from ..setup.process import MarkovProcess
from ..setup.protocol import Edit
from ..setup.scores import Readout, scores_of

_COLUMNS = {"variant": "variants?|mutants?", "start": "starts?", "phenotype": "phenotypes?"}
_COLUMNS |= {"min": "min(imum)?", "max": "max(imum)?"}
_NEEDED = tuple(_COLUMNS)
_COLUMNS |= {"time": "times?|timepoints?"}
_CHANGING = re.compile(
    r"\b(dos(e|age)|conc(entration)?|noise|dynamics|updat(e|ing)|scheme|rate|factor|protocol|settled"
    r"|treatment|drug|inhibitor|stimul(us|i)|ligand|environment|input|initial|perturbation|mutation"
    r"|genotype|knock ?(out|down)|ko|over ?expression|fix(ed)?|variant|mutant|start|phenotype|priorit(y|ies)"
    r"|time|duration|hour|day|minute|step|round|min(imum)?|max(imum)?|tolerance)s?\d*\b|^(t|at)$"
)
"""A heading with one of these words looks as if its column would change the experiment."""
_DESCRIBING = re.compile(
    r"\b(note|comment|remark|description|source|reference|ref|id|name|label)s?\b"
)
_DECIMAL_COMMA = re.compile(r"([@=*]\s*[0-9]+),(?=[0-9]+\s*%?\s*([,;]|$))")
_NO_HEADER = (
    "this looks like part of a table of experiments, but no header with the columns "
    f"{', '.join(_NEEDED)} stands above it. Add one, or begin the row with #"
)
_WILD_TYPE = re.compile(r"wt|wild[ _-]?type", re.IGNORECASE)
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


def place_of(verdict: Verdict) -> str:
    """Return its line, after its sheet if that is needed."""
    return f"{verdict.sheet}:{verdict.line}" if verdict.sheet else str(verdict.line)


def outcome_of(verdict: Verdict) -> str:
    return "pass" if verdict.passed else "FAIL" if verdict.decided else "TOO CLOSE"


class Experiment(NamedTuple):
    line: int
    texts: tuple[str, str, str]
    bounds: tuple[float, float]
    process: MarkovProcess
    edit: Edit
    readout: Readout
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
        return Verdict(*written, value, runs, *self._call(value), self.sheet, self.process.time)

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


class ExperimentTable(NamedTuple):
    compiled: CompiledProcess
    experiments: list[Experiment]
    comments: int
    """How many rows are not empty, and neither a header nor an experiment."""


def read_experiments(
    path: str | os.PathLike[str], model: Model, options: FateOptions, sdds: PropensitySource | None
) -> ExperimentTable:
    """Read a table of experiments.

    A row's start follows that of the options, and its phenotype may be one that they name.
    """
    file = os.fspath(path)
    compiled = CompiledProcess.of(model, options, sdds)
    experiments = []
    comments = 0
    with errors_in(file):
        content = read_file(file)
        sheets = sheets_of(content) if is_archive(content) else {"": decode(content)}
    known: list[Container[str]] = [
        NodeNames(model.graph),
        definitions_of(model, options.phenotypes),
    ]
    first_states = cache(partial(_first_states, compiled, options))
    headed = {name for name, text in sheets.items() if _has_header(text)}
    for name, text in sheets.items():
        faults = Faults()
        with errors_in(f"{file}, {SHEET}{name}" if name else file):
            sheet = (
                sheet_of(text, _COLUMNS, _NEEDED)
                if name in headed or not headed
                else Sheet([], [], rows_of(text.split("\n"), 0, ","))
            )
            for line, cells in sheet.titles:
                if not is_comment(cells) and _looks_like_data(cells, known):
                    faults.add(_NO_HEADER, line)
            comments += len(sheet.comments) + len(sheet.titles)
            _account_for_unused(sheet, name, NodeNames(model.graph))
            for record in sheet.records:
                try:
                    plain = _plain(record, sheet, known[0])
                    experiment = _experiment(plain, compiled, options, first_states)
                    experiments.append(experiment._replace(sheet=name if len(headed) > 1 else None))
                except ModelError as error:
                    faults.add(error.cause, record.line)
            faults.raise_any()
    if not experiments:
        raise ModelError("there is no experiment below the header", file)
    return ExperimentTable(compiled, experiments, comments)


def _has_header(text: str) -> bool:
    """Tell a sheet of experiments from a legend, which may have the heading "phenotype" too."""
    others = (name for name in _NEEDED if name != "phenotype")
    return any(find_header(text, _COLUMNS, ["phenotype", other]) for other in others)


def _account_for_unused(sheet: Sheet, name: str, nodes: Container[str]) -> None:
    """Name the columns that are not read, and refuse one that seems to be part of the experiments."""
    unused = [one for one in sheet.unused if not one.heading.startswith("#")]
    for column in unused:
        words = re.sub(r"[_.-]|(?<=[a-z])(?=[A-Z])", " ", column.heading).lower()
        is_changing = _CHANGING.search(words) and not _DESCRIBING.search(words)
        if is_changing or column.heading in nodes or "phenotype" in map(str.lower, column.cells):
            raise ModelError(
                f"{'the column ' * bool(column.heading)}{column} is not read, but looks as if it would "
                "change the experiments. Write changes and doses in the variant, as in 'GATA2=0@0.5', "
                "and inputs in the start. If it is only a note, begin its heading with #",
                line=sheet.header and sheet.header.line,
            )
    if unused:
        place = f"the sheet {quoted(name)}" if name else "the experiments"
        warn(f"In {place}, these columns are not used: {listing(map(str, unused), len(unused))}.")


def _plain(record: Record, sheet: Sheet, nodes: Container[str]) -> Record:
    """Undo what R and spreadsheets do to a row: NA for nothing, decimal commas, and % in a heading."""
    assert sheet.header is not None
    cells = {name: "" if cell == "NA" else cell for name, cell in record.cells.items()}
    cells["phenotype"] = record.cells["phenotype"] if "NA" in nodes else cells["phenotype"]
    cells |= {name: _DECIMAL_COMMA.sub(r"\1.", cells[name]) for name in ("variant", "start")}
    for end in ("min", "max"):
        if cells[end] and re.search("%|percent", sheet.header.headings[sheet.header.places[end]]):
            cells[end] = cells[end].removesuffix("%") + "%"
    return record._replace(cells=cells)


def _looks_like_data(cells: Sequence[str], known: Sequence[Container[str]]) -> bool:
    """Tell an experiment or a faulty header from a title or a note."""
    headings = sum(bool(re.fullmatch("|".join(_COLUMNS.values()), one.lower())) for one in cells)
    words = {word for cell in cells for word in (cell, *re.findall(r"\w+", cell))}
    has_bound = any(re.fullmatch(r"[01]|[01]?[.,][0-9]+|[0-9.]+ ?%", cell) for cell in cells)
    return headings > 1 or (has_bound and any(word in own for word in words for own in known))


def _first_states(compiled: CompiledProcess, options: FateOptions, text: str) -> StartDistribution:
    """Return the cells that a row with this start begins from, which may have settled first."""
    start = compiled.start_with(text)
    if options.settled is None:
        return start
    return settled_start(compiled.starting(start), options.settled, options)


def _experiment(
    record: Record,
    compiled: CompiledProcess,
    options: FateOptions,
    first_states: Callable[[str], StartDistribution],
) -> Experiment:
    model, cells, names = compiled.model, record.cells, NodeNames(compiled.model.graph)
    variant, start, phenotype = cells["variant"], cells["start"], cells["phenotype"]
    if not phenotype or not (cells["min"] or cells["max"]):
        raise ModelError("an experiment needs a phenotype, and a min or a max")
    if cells["time"]:
        time = cells["time"].lower().replace(",", ".")
        options = replace(options, time=None if time in ("limit", "inf") else time)
    compiled = compiled.treated(options)
    if phenotype in options.score_sums:
        compiled, scores = compiled.scoring(
            scores_of(model, {phenotype: options.score_sums[phenotype]})
        )
        readout = scores[phenotype]
    else:
        name, text = named(phenotype, names)
        text = definitions_of(model, options.phenotypes).get(phenotype, text)
        compiled, columns = compiled.observing(conditions_of(model, {name: text}))
        readout = Readout.of_column(columns[name])
    least, most = (
        _bound(cells[end], end, readout.is_share) if cells[end] else extreme
        for end, extreme in zip(("min", "max"), readout.extremes, strict=True)
    )
    if least > most and cells["min"] and cells["max"]:
        raise ModelError(f"the min {quoted(cells['min'])} is above the max {quoted(cells['max'])}")
    is_stored = variant in model.stored.variants or variant in model.stored.refused_variants
    is_wild = not variant or (_WILD_TYPE.fullmatch(variant) and not is_stored)
    changes = [] if is_wild else parse_variant(variant, names, model.stored)[1]
    process = replace(compiled.process, start=first_states(start))
    edit = compiled.edit_for(Mutant.of(variant, changes, names, model))
    for step in process.steps:
        moved = {*step.edit.replaced, *step.released}
        moved |= {r for r, bit in step.edit.holds.nodes.items() if edit.holds.nodes.get(r) != bit}
        for row in sorted(moved & edit.holds.nodes.keys()):
            node = quoted(str(compiled.compiler.rows[row]))
            warn(f"The protocol cannot move {node} in the experiments whose variant fixes it.")
    return Experiment(
        record.line, (variant, start, phenotype), (least, most), process, edit, readout
    )


def _bound(text: str, meaning: str, is_share: bool) -> float:
    if is_share:
        return float(parse_probability(text, meaning))
    size = not_negative(text.replace(",", ".").removeprefix("-"), f"the size of the {meaning}")
    return -size if text.startswith("-") else size
