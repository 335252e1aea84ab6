"""The sheets of an `.xlsx` workbook as CSV, with a line for each row."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .. import limits
from ..errors import ModelError, quoted
from .decoding import check_size


def sheets_of(content: bytes) -> dict[str, str]:
    """By name, those that hold anything."""
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if not any(part.filename.startswith("xl/") for part in parts):
            raise ModelError("this is an Office document; save the rules as plain text or CSV")
        # The zip reader gives no more of a part than the size that it declares.
        check_size(range(sum(part.file_size for part in parts)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and drop-down lists.
            return dict(_sheets(content))
    except (ModelError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise ModelError(f"the workbook is damaged: {error}") from None


def _rows(content: bytes, results: bool) -> dict[str, Iterator[tuple[Any, ...]]]:
    """With `results`, a formula gives the value that it was saved with."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # type: ignore[attr-defined,unused-ignore]
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in book.worksheets}


def _sheets(content: bytes) -> Iterator[tuple[str, str]]:
    size, formulas = 0, _rows(content, results=False)
    for name, rows in _rows(content, results=True).items():
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        for number, (row, typed) in enumerate(zip(rows, formulas[name], strict=True), start=1):
            if number > limits.LINES:
                raise ModelError(f"{quoted(name)} has more rows than the limit of {limits.LINES:,}")
            # A formula that was never calculated stays as its text, and is no empty cell.
            cells = [
                _text(own if one is None else one) for one, own in zip(row, typed, strict=True)
            ]
            # One shared string may fill any number of cells.
            size += sum(map(len, cells)) + len(cells)
            check_size(range(size))
            writer.writerow(cells if any(cells) else [])
        if buffer.getvalue().strip():
            yield name, buffer.getvalue()


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else " ".join(str(value).splitlines())
