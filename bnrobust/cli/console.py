"""Printing what a command found, and what it has to say about that."""

from __future__ import annotations

import errno
import os
import re
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from bnrobust_parsers.errors import printable

from ..support.files import naming, write_whole
from ..support.notices import record, recording

if TYPE_CHECKING:
    from ..support.results import Result

_MOST_OF_A_KIND = 3
_WARNINGS_SHOWN = 8
_SAID: set[str] = set()


def note(message: str) -> None:
    if sys.stderr is not None:
        print(printable(message), file=sys.stderr, flush=True)


def ignored(option: str, cause: str) -> None:
    warn([f"{option} is ignored: {cause}"])


@contextmanager
def warning_once() -> Iterator[None]:
    """Print no warning twice within this block, and keep those that are printed for a page."""
    _SAID.clear()
    with recording():
        yield


def warn(warnings: Sequence[str], show_all: bool = True) -> None:
    warnings = warnings if show_all else _folded(warnings)
    shown = warnings if show_all else warnings[:_WARNINGS_SHOWN]
    for warning in shown:
        if warning not in _SAID:
            _SAID.add(warning)
            record(warning)
            note(f"warning: {warning}")
    if len(shown) < len(warnings):
        note(f"warning: {len(warnings) - len(shown)} more; --all shows every one")


def _folded(warnings: Sequence[str]) -> list[str]:
    """Make one line of more than a few warnings that differ only in the names that they quote."""
    kinds = defaultdict(list)
    for warning in warnings:
        kinds[re.sub(r"(?<!\w)'[^']*'(, )?|\bha(s|ve)\b", "", warning)].append(warning)
    lines = []
    for own in kinds.values():
        more = f"{own[0]} There are {len(own) - 1:,} more like it; --all shows every one"
        lines += [more] if len(own) > _MOST_OF_A_KIND else own
    return lines


def terminal_width() -> int:
    return max(shutil.get_terminal_size().columns, 60) if sys.stdout and sys.stdout.isatty() else 80


def emit(
    result: Result, form: str, output: Path | None, show_all: bool = False, table: str | None = None
) -> None:
    if form == "text":
        text = result.to_text(show_all=show_all, width=80 if output else terminal_width())
    elif form == "markdown":
        text = result.to_markdown(show_all=show_all)
    else:
        text = result.to_csv(table) if form == "csv" else getattr(result, f"to_{form}")()
    write(text, output)


def write(text: str, output: Path | None, backup: bool = False) -> None:
    if output is not None:
        write_whole(output, text, backup)
        return
    with naming("standard output"):
        if sys.stdout is None:
            raise OSError(errno.EBADF, "it is closed")
        try:
            sys.stdout.write(text)
            sys.stdout.flush()
        except OSError as error:
            # Python would try the rest again at exit, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):  # A reader such as `head` has had enough.
                raise


def is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def log_progress(noun: str, done: int, total: int) -> None:
    """Log a line for each tenth of the work. A terminal has a bar instead."""
    if not is_terminal() and 10 * done // total > 10 * (done - 1) // total:
        note(f"{done}/{total} {noun}")
