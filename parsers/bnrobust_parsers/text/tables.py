"""A CSV file with named columns, below any title, whichever sign separates them."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from .. import limits
from ..errors import ModelError, listing, quoted
from .lines import normalized

_TITLE_LINES = 50
_LONGEST_HEADER = 5000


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


def records_of(text: str, columns: Mapping[str, str], needed: Collection[str]) -> list[Record]:
    header = find_header(text, columns, needed)
    if header is None:
        raise ModelError(f"there is no header with the columns {listing(map(quoted, needed))}")
    lines = normalized(text).split("\n")
    if len(lines) > limits.LINES:
        raise ModelError(f"the file has more lines than the limit of {limits.LINES:,}")
    body = io.StringIO("\n".join(lines[header.line :]))
    reader = csv.reader(body, delimiter=header.separator, skipinitialspace=header.separator != "\t")
    records, line = [], header.line + 1
    earlier_limit = csv.field_size_limit(limits.RULE_CHARACTERS)
    try:
        for row in reader:
            written = lines[line - 1].strip()
            cells = [cell.strip() for cell in row] + [""] * header.width
            if written.lstrip('"').startswith("#") or not any(cells):
                pass
            elif any(cells[header.width :]):
                cause = (
                    "it has more cells than the header; put quotes around one with a "
                    f"{header.separator!r}"
                )
                raise ModelError(cause, line=line)
            else:
                own = {name: cells[place] for name, place in header.places.items()}
                if any(own.values()):
                    records.append(Record(line, dict.fromkeys(columns, "") | own))
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"the table cannot be read: {error}", line=line) from None
    finally:
        csv.field_size_limit(earlier_limit)
    return records
