"""Printing what a command found, and what it has to say about that."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from bnrobust_parsers.errors import printable

from ..support.files import write_whole

if TYPE_CHECKING:
    from ..support.results import Result

_WARNINGS_SHOWN = 8


def note(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def ignored(option: str, cause: str) -> None:
    note(f"warning: {option} is ignored: {cause}")


def warn(warnings: Sequence[str], show_all: bool = True) -> None:
    shown = warnings if show_all else warnings[:_WARNINGS_SHOWN]
    for warning in shown:
        note(f"warning: {warning}")
    if len(shown) < len(warnings):
        note(f"warning: {len(warnings) - len(shown)} more; --all or the JSON has every one")


def terminal_width() -> int:
    return max(shutil.get_terminal_size().columns, 60) if sys.stdout.isatty() else 80


def emit(
    result: Result, form: str, output: Path | None, show_all: bool = False, table: str | None = None
) -> None:
    if form == "text":
        text = result.to_text(show_all=show_all, width=80 if output else terminal_width())
    else:
        text = result.to_csv(table) if form == "csv" else getattr(result, f"to_{form}")()
    write(text, output)


def write(text: str, output: Path | None) -> None:
    if output is None:
        sys.stdout.write(text)
        sys.stdout.flush()
    else:
        write_whole(output, text)


def log_progress(noun: str, done: int, total: int) -> None:
    """A line for each tenth, in a log. A terminal has a bar instead."""
    if not sys.stderr.isatty() and 10 * done // total > 10 * (done - 1) // total:
        note(f"{done}/{total} {noun}")
