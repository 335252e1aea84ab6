"""The sheets of an `.xlsx` workbook as CSV, with a line for each row."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from .. import limits
from ..errors import ModelError, quoted
from .decoding import check_size

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=[\"']([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


def sheets_of(content: bytes, choose: Callable[[list[str]], list[str]] = list) -> dict[str, str]:
    """Return by name the sheets that hold anything, of those that are chosen from all the names."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise ModelError("this is an Office document; save the rules as plain text or CSV")
        # The zip reader gives no more of a part than the size that it declares.
        check_size(range(sum(part.file_size for part in archive.infolist())))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and drop-down lists.
            return dict(_sheets(content, archive, choose))
    except (ModelError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise ModelError(f"the workbook is damaged: {error}") from None


def _opened(content: bytes, results: bool) -> dict[str, Any]:
    """Return the sheets by name. With `results`, a formula gives the value that it was saved with."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # type: ignore[attr-defined,unused-ignore]
    return {sheet.title: sheet for sheet in book.worksheets}


def _sheets(
    content: bytes, archive: zipfile.ZipFile, choose: Callable[[list[str]], list[str]]
) -> Iterator[tuple[str, str]]:
    """Yield each chosen sheet that is not empty as CSV text. A formula with no result stands as typed."""
    size, sheets = 0, _opened(content, results=True)
    formulas = cache(lambda: _opened(content, results=False))
    for name in choose(list(sheets)):
        # openpyxl does not tell of merged cells in the mode that reads a sheet only on demand.
        xml, rows = archive.read(sheets[name]._worksheet_path), sheets[name].values
        if _FORMULA.search(xml):
            # A formula that was never calculated stays as its text, and is no empty cell.
            rows = (
                [own if one is None else one for one, own in zip(*both, strict=True)]
                for both in zip(rows, formulas()[name].values, strict=True)
            )
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        for number, cells in enumerate(_unmerged(rows, _MERGED.findall(xml)), start=1):
            if number > limits.LINES:
                raise ModelError(f"{quoted(name)} has more rows than the limit of {limits.LINES:,}")
            # One shared string may fill any number of cells.
            size += sum(map(len, cells)) + len(cells)
            check_size(range(size))
            writer.writerow(cells if any(cells) else [])
        if buffer.getvalue().strip():
            yield name, buffer.getvalue()


def _unmerged(rows: Iterable[Sequence[object]], merged: Iterable[bytes]) -> Iterator[list[str]]:
    """Yield each row's texts. A merged cell's stands in all its rows that hold anything else.

    It stands in all its columns too, unless it begins a row, as a title does.
    """
    from openpyxl.worksheet.cell_range import CellRange

    beginning = defaultdict(list)
    for one in (CellRange(reference.decode()) for reference in merged):
        beginning[one.min_row].append(one)
    open_ranges: list[tuple[CellRange, str]] = []
    for number, row in enumerate(rows, start=1):
        cells = list(map(_text, row))
        open_ranges = [(one, text) for one, text in open_ranges if number <= one.max_row]
        open_ranges += (
            (one, cells[one.min_col - 1]) for one in beginning[number] if one.min_col <= len(cells)
        )
        for one, text in open_ranges if any(cells) else ():
            end = one.max_col if one.min_col > 1 else 1
            cells += [""] * (end - len(cells))
            cells[one.min_col - 1 : end] = [text] * (end - one.min_col + 1)
        yield cells


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else " ".join(str(value).splitlines())
