"""A CSV file with named columns, below any title, whichever sign separates them."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .. import limits
from ..errors import ModelError, listing, quoted
from .lines import normalized

_TITLE_LINES = 50
_LONGEST_HEADER = 5000
_FEWEST_SEPARATORS = 4
_ERROR_VALUE = re.compile(
    r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR)!)|Err:[0-9]{3}"
)
_UNIT = re.compile(r"(?<=\w)\s*(\([^()]*\)|\[[^][]*\])\s*$")
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = re.compile(rf"\d{{4}}-\d\d-\d\d( [\d:.]+)?|\d\d?-{_MONTH}(-\d\d)?|\d\d?/\d\d?/\d{{4}}")


class Record(NamedTuple):
    line: int
    cells: Mapping[str, str]
    """By column. One that the file lacks is empty."""


class Header(NamedTuple):
    line: int
    separator: str
    places: Mapping[str, int]
    headings: Sequence[str]
    last_line: int
    """A quoted heading may go on for lines."""


def plain_heading(heading: str) -> str:
    """Return a heading without its case, spaces and underscores, and any unit in brackets after it."""
    return re.sub(r'[\s_"]', "", _UNIT.sub("", heading)).lower()


def find_header(text: str, columns: Mapping[str, str], needed: Collection[str]) -> Header | None:
    """Find the first row that has the needed columns. `columns` has a pattern for each plain heading."""
    lines = normalized(text[: _TITLE_LINES * _LONGEST_HEADER]).split("\n", _TITLE_LINES)
    lines = [line if len(line) < _LONGEST_HEADER else "" for line in lines[:_TITLE_LINES]]
    for number, line in enumerate(lines, start=1):
        for separator in ",\t;" if line.strip() and line[:1] != "#" else ():
            reader = _reader(lines[number - 1 :], separator)
            try:
                headings = [cell.strip() for cell in next(reader)]
            except csv.Error:
                continue
            places = {
                name: place
                for name, pattern in columns.items()
                for place, cell in reversed(list(enumerate(map(plain_heading, headings))))
                if re.fullmatch(pattern, cell)
            }
            if all(name in places for name in needed) and (len(headings) > 1 or separator == ";"):
                return Header(number, separator, places, headings, number + reader.line_num - 1)
    return None


class Column(NamedTuple):
    number: int
    heading: str
    cells: Sequence[str]
    """Those that are not empty."""

    def __str__(self) -> str:
        return quoted(self.heading) if self.heading else f"column {self.number} (no heading)"


class Sheet(NamedTuple):
    records: list[Record]
    comments: list[list[str]]
    """The cells of each row that begins with `#`, or has nothing in the named columns."""
    titles: list[tuple[int, list[str]]]
    """Each other row above the header, with its line."""
    header: Header | None = None
    unused: Sequence[Column] = ()
    """The columns that hold anything, and that were not asked for."""


def sheet_of(
    text: str, columns: Mapping[str, str], needed: Collection[str], labels: Collection[str] = ()
) -> Sheet:
    """Account for every row that is not empty. The columns in `labels` may hold any text."""
    header = find_header(text, columns, needed)
    if header is None:
        raise ModelError(f"there is no header with the columns {listing(map(quoted, needed))}")
    lines = normalized(text).split("\n")
    if len(lines) > limits.LINES:
        raise ModelError(f"the file has more lines than the limit of {limits.LINES:,}")
    sheet, width = Sheet([], [], [], header), len(header.headings)
    for line, written in enumerate(lines[: header.line - 1], start=1):
        if any(cells := [cell.strip() for cell in next(_reader([written], header.separator), [])]):
            sheet.comments.append(cells) if is_comment(cells) else sheet.titles.append(
                (line, cells)
            )
    reach = max(_FEWEST_SEPARATORS, *(header.places[name] for name in needed))
    others: dict[int, list[str]] = {k: [] for k in range(width) if k not in header.places.values()}
    for line, row in rows_of(lines, header.last_line, header.separator, reach):
        cells = row + [""] * width
        for place, own_cells in others.items() if not is_comment(row) else ():
            own_cells += filter(None, [cells[place]])
        own = {name: cells[place] for name, place in header.places.items()}
        if is_comment(row) or not (any(own.values()) or any(cells[width:])):
            sheet.comments.append(row)
            continue
        if any(cells[width:]):
            cause = (
                "it has more cells than the header; put quotes around one with a "
                f"{header.separator!r}"
            )
            raise ModelError(cause, line=line)
        refuse_spoilt([cell for name, cell in own.items() if name not in labels], line)
        sheet.records.append(Record(line, dict.fromkeys(columns, "") | own))
    unused = [Column(k + 1, header.headings[k], own) for k, own in others.items() if own]
    for column in unused:
        if any(re.fullmatch(one, plain_heading(column.heading)) for one in columns.values()):
            raise ModelError(
                f"column {column.number}, {column}, repeats an earlier heading, and would not be read. "
                "Put a second table below the first, or on a sheet of its own",
                line=header.line,
            )
    return sheet._replace(unused=unused)


def is_comment(cells: Sequence[str]) -> bool:
    first = cells[0].lstrip('"')
    return first.startswith("#") and not _ERROR_VALUE.fullmatch(first)


def refuse_spoilt(cells: Iterable[str], line: int) -> None:
    """Refuse what a spreadsheet has put in place of a name or a rule."""
    for cell in cells:
        if _ERROR_VALUE.fullmatch(cell):
            raise ModelError(f"a cell holds the spreadsheet's error {quoted(cell)}", line=line)
        if _DATE.fullmatch(cell):
            raise ModelError(
                f"{quoted(cell)} is a date, which a spreadsheet makes of a name such as SEPT1. "
                "Format the cell as text, and type it again",
                line=line,
            )


def rows_of(
    lines: Sequence[str], skipped: int, separator: str, reach: int = _FEWEST_SEPARATORS
) -> list[tuple[int, list[str]]]:
    """Return each row that is not empty after the skipped lines, with its line.

    A quoted cell may go on for lines, but not over one with `reach` separators, which is a row.
    """
    reader, rows, line = _reader(lines[skipped:], separator), [], skipped + 1
    earlier_limit = csv.field_size_limit(limits.RULE_CHARACTERS)
    try:
        for row in reader:
            first, *further = lines[line - 1 : skipped + reader.line_num]
            if any(further) and (
                any(one.partition('"')[0].count(separator) >= reach for one in further)
                or not _is_well_quoted([first, *further], separator)
            ):
                raise ModelError("a quote is not closed, and takes in the lines below", line=line)
            if any(cells := [cell.strip() for cell in row]):
                rows.append((line, cells))
            line = skipped + reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"the table cannot be read: {error}", line=line) from None
    finally:
        csv.field_size_limit(earlier_limit)
    return rows


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    """Return the one reader of headings and rows."""
    body = (f"{line}\n" for line in lines)
    return csv.reader(body, delimiter=separator, skipinitialspace=separator != "\t", strict=strict)


def _is_well_quoted(lines: Sequence[str], separator: str) -> bool:
    try:
        return bool(list(_reader(lines, separator, strict=True)))
    except csv.Error:
        return False
