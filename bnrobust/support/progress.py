"""Show long work on a terminal or in a notebook. Short work, and any in a pipe, shows nothing."""

from __future__ import annotations

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from operator import length_hint
from typing import TypeVar

Item = TypeVar("Item")
COMPILING = "Compiling the kernels, once after an install"
"""This task is shown before any other. It also names the thread that compiles."""
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN = 0.2
_BAR = 20


class _Line:
    """One line, which the outermost task with a known length fills."""

    def __init__(self) -> None:
        self.tasks: list[list[str]] = []
        self.done = threading.Event()
        self._width = 0

    def keep_drawing(self) -> None:
        """Redraw the line of progress until the work is done, and then clear it."""
        start = time.monotonic()
        wait = _QUIET_SECONDS
        while not self.done.wait(wait):
            if tasks := [task[0] for task in self.tasks]:
                text = next((one for one in tasks if one.endswith("%")), tasks[-1])
                text = COMPILING if COMPILING in tasks else text
                text += next(
                    (f" ({one.partition(', ')[2]})" for one in tasks if ", about " in one), ""
                )
                self._draw(f"{text}  {time.monotonic() - start:.0f} s")
            wait = _SECONDS_BETWEEN
        if self._width:
            self._draw("")
            sys.stderr.write("\r")
            sys.stderr.flush()

    def _draw(self, text: str) -> None:
        sys.stderr.write("\r" + text.ljust(self._width))
        sys.stderr.flush()
        self._width = max(self._width, len(text))


_line: _Line | None = None


def _is_watched() -> bool:
    if (
        threading.current_thread() is not threading.main_thread()
        or multiprocessing.parent_process()
    ):
        return False
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return is_notebook or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def task(title: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show a task's progress, and give a function to call with how much of the total is done."""
    global _line
    if not _is_watched():
        yield lambda _: None
        return
    text = [title]

    def advance(done: int) -> None:
        share = min(done / (total or 1), 1)
        text[0] = f"{title} [{'#' * int(_BAR * share):<{_BAR}}] {share:.0%}"

    drawing = None
    if _line is None:
        _line = _Line()
        drawing = threading.Thread(target=_line.keep_drawing, daemon=True)
        drawing.start()
    line = _line
    line.tasks.append(text)
    try:
        yield advance
    finally:
        line.tasks = [other for other in line.tasks if other is not text]
        if drawing:
            _line = None
            line.done.set()
            drawing.join()


def tracked(items: Iterable[Item], title: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items of a loop, and show how many of them are done."""
    with task(title, total or length_hint(items)) as advance:
        for done, item in enumerate(items, start=1):
            yield item
            advance(done)


def duration_in_words(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"about {seconds / size:,.0f} {unit}"
    return f"about {max(seconds, 1):.0f} s"


@cache
def announce_compiling() -> None:
    """Say once that a wait begins. A terminal's progress line says so by itself."""
    if sys.stderr is not None and not sys.stderr.isatty():
        print(f"{COMPILING}. That takes up to a minute.", file=sys.stderr, flush=True)
