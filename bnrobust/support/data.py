"""Results as plain data, and plain data as JSON or CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, NamedTuple

from bnrobust_parsers.errors import printable

SCHEMA_VERSION = 1
Row = dict[str, Any]


class Table(NamedTuple):
    columns: Sequence[str]
    rows: list[Row]

    @classmethod
    def of(cls, rows: Iterable[Row], if_empty: Sequence[str] = ()) -> Table:
        listed = list(rows)
        return cls(list(listed[0]) if listed else if_empty, listed)


Tables = Mapping[str, Callable[[], Table]]
"""By name, the main one first."""


def plain_data(value: Any) -> Any:
    """Turn dataclasses into dicts of their public fields, and tuples into lists, at any depth."""
    if is_dataclass(value):
        names = (field.name for field in fields(value) if not field.name.startswith("_"))
        return {name: plain_data(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: plain_data(item) for key, item in value.items()}
    return [plain_data(item) for item in value] if isinstance(value, tuple) else value


def json_text(data: Mapping[str, Any]) -> str:
    """Write JSON with a line for each section and for each row, so that two reports diff well.

    Rows may come from an iterator that has at least one, and are then never all held at once.
    """
    encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
    pieces: list[str] = []
    for key, value in data.items():
        pieces += (",\n" if pieces else "{\n", f"  {encode(key)}: ")
        if isinstance(value, Iterator) or (
            isinstance(value, list) and value and isinstance(value[0], dict)
        ):
            for number, row in enumerate(value):
                pieces += (",\n    " if number else "[\n    ", encode(row))
            pieces.append("\n  ]")
        else:
            pieces.append(encode(value))
    return "".join([*pieces, "\n}\n"])


def csv_text(columns: Sequence[str], rows: Sequence[Row]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return buffer.getvalue()


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    # A spreadsheet would run such a cell as a formula. The apostrophe marks it as text.
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
