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
    width: int


def find_header(text: str, columns: Mapping[str, str], needed: Collection[str]) -> Header | None:
    """`columns` has a pattern for each heading, without its case, spaces and underscores."""
    lines = normalized(text[: _TITLE_LINES * _LONGEST_HEADER]).split("\n", _TITLE_LINES)
    for number, line in enumerate(lines[:_TITLE_LINES], start=1):
        for separator in ",\t;" if len(line) < _LONGEST_HEADER and line[:1] != "#" else ():
            cells = [re.sub(r'[\s_"]', "", cell).lower() for cell in line.split(separator)]
            places = {
                name: place
                for name, pattern in columns.items()
                for place, cell in reversed(list(enumerate(cells)))
                if re.fullmatch(pattern, cell)
            }
            if all(name in places for name in needed) and (separator in line or separator == ";"):
                return Header(number, separator, places, len(cells))
    return None


class Sheet(NamedTuple):
    records: list[Record]
    comments: list[list[str]]
    """The cells of each row that begins with `#`, or has nothing in the named columns."""
    titles: list[tuple[int, list[str]]]
    """Each other row above the header, with its line."""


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
    sheet = Sheet([], [], [])
    for line, written in enumerate(lines[: header.line - 1], start=1):
        if any(cells := [cell.strip() for cell in written.split(header.separator)]):
            sheet.comments.append(cells) if is_comment(cells) else sheet.titles.append(
                (line, cells)
            )
    reach = max(_FEWEST_SEPARATORS, *(header.places[name] for name in needed))
    for line, row in rows_of(lines, header.line, header.separator, reach):
        cells = row + [""] * header.width
        own = {name: cells[place] for name, place in header.places.items()}
        if is_comment(row) or not (any(own.values()) or any(cells[header.width :])):
            sheet.comments.append(row)
            continue
        if any(cells[header.width :]):
            cause = (
                "it has more cells than the header; put quotes around one with a "
                f"{header.separator!r}"
            )
            raise ModelError(cause, line=line)
        refuse_spoilt([cell for name, cell in own.items() if name not in labels], line)
        sheet.records.append(Record(line, dict.fromkeys(columns, "") | own))
    return sheet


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
    body = (f"{line}\n" for line in lines[skipped:])
    dialect: dict[str, Any] = {"delimiter": separator, "skipinitialspace": separator != "\t"}
    reader, rows, line = csv.reader(body, **dialect), [], skipped + 1
    earlier_limit = csv.field_size_limit(limits.RULE_CHARACTERS)
    try:
        for row in reader:
            first, *further = lines[line - 1 : skipped + reader.line_num]
            if any(further) and (
                any(one.partition('"')[0].count(separator) >= reach for one in further)
                or not _is_well_quoted([first, *further], dialect)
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


def _is_well_quoted(lines: Sequence[str], dialect: Mapping[str, Any]) -> bool:
    try:
        return bool(list(csv.reader(lines, strict=True, **dialect)))
    except csv.Error:
        return False
