"""Read a table of experiments, so that every row and every column is used, named or refused."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bnrobust_parsers.archives import is_archive
from bnrobust_parsers.errors import SHEET, Faults, ModelError, errors_in, listing, quoted
from bnrobust_parsers.text.decoding import decode, read_file
from bnrobust_parsers.text.tables import Record, Sheet, find_header, is_comment, rows_of, sheet_of
from bnrobust_parsers.text.workbooks import sheets_of

from ....model.model import Model
from ....model.names import NodeNames
from ....support.notices import warn
from ...options import FateOptions, TableLike
from ..setup.phenotypes import definitions_of

_COLUMNS = {"variant": "variants?|mutants?", "start": "starts?", "phenotype": "phenotypes?"}
_COLUMNS |= {"min": "min(imum)?", "max": "max(imum)?"}
_NEEDED = tuple(_COLUMNS)
_COLUMNS |= {"time": "times?|timepoints?", "name": "names?", "source": "sources?"}
_WILD_TYPE = re.compile(r"wt|wild[ _-]?type", re.IGNORECASE)
_LABELS = ("name", "source")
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


class Part(NamedTuple):
    """The experiments of one sheet."""

    place: str | None
    """Its file and its sheet, for errors."""
    name: str | None
    """Its name, if other sheets have experiments too."""
    records: list[Record]


class ExperimentTable(NamedTuple):
    parts: list[Part]
    comments: int
    """How many rows are not empty, and neither a header nor an experiment."""


def is_wild_type(variant: str, model: Model) -> bool:
    is_stored = variant in model.stored.variants or variant in model.stored.refused_variants
    return not variant or (bool(_WILD_TYPE.fullmatch(variant)) and not is_stored)


def sheets_in(
    source: TableLike, needed: Sequence[str] = _NEEDED
) -> tuple[str | None, dict[str, str]]:
    """Return a table's file, and each of its sheets as CSV. A CSV file is one sheet with no name."""
    if not isinstance(source, str | os.PathLike):
        return None, {"": _as_csv(source, needed)}
    with errors_in(file := os.fspath(source)):
        content = read_file(file)
        return file, sheets_of(content) if is_archive(content) else {"": decode(content)}


def _as_csv(table: Any, needed: Sequence[str]) -> str:
    """Write a DataFrame or a list of dicts as the CSV file that it stands for."""
    if hasattr(table, "to_csv"):
        return str(table.to_csv(index=any(table.index.names), lineterminator="\n"))
    rows = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(row, Mapping) for row in rows):
        raise TypeError("a table is a file, a DataFrame or a list of dicts")
    buffer, given = io.StringIO(), dict.fromkeys(key for row in rows for key in row)
    # A dict may leave out what a file would leave empty.
    header = find_header(",".join(map(str, given)) + ",", _COLUMNS, ())
    absent = [name for name in needed if not (header and name in header.places)]
    writer = csv.DictWriter(buffer, [*given, *absent], lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: cell for key, cell in row.items() if cell == cell} for row in rows)
    return buffer.getvalue()


def read_table(source: TableLike, model: Model, options: FateOptions) -> ExperimentTable:
    """Read the rows of a table. The model's names tell a misplaced experiment from a note."""
    (file, sheets), nodes = sheets_in(source), NodeNames(model.graph)
    known: list[Container[str]] = [nodes, definitions_of(model, options.phenotypes)]
    headed = {name for name, text in sheets.items() if _has_header(text)}
    parts, comments = [], 0
    for name, text in sheets.items():
        faults = Faults()
        with errors_in(place := f"{file}, {SHEET}{name}" if name else file):
            sheet = (
                sheet_of(text, _COLUMNS, _NEEDED, _LABELS)
                if name in headed or not headed
                else Sheet([], [], rows_of(text.split("\n"), 0, ","))
            )
            for line, cells in sheet.titles:
                if not is_comment(cells) and _looks_like_data(cells, known):
                    faults.add(_NO_HEADER, line)
            faults.raise_any()
            _account_for_unused(sheet, name, nodes)
        every = (_plain(record, sheet, nodes) for record in sheet.records)
        records = [one for one in every if any(one.cells[n] for n in _COLUMNS if n not in _LABELS)]
        comments += len(sheet.comments) + len(sheet.titles) + len(sheet.records) - len(records)
        parts.append(Part(place, name if len(headed) > 1 else None, records))
    if not any(part.records for part in parts):
        raise ModelError("there is no experiment below the header", file)
    return ExperimentTable(parts, comments)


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
