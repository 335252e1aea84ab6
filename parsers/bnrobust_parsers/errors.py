"""The one exception that bad input raises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

MAX_REPORTED = 20
MULTI_VALUED = (
    "the model is multi-valued. Write it as SBML-qual, or as a table with a Level column, and read "
    "that with --booleanize"
)
SHEET = "sheet "
"""A place that ends in one, as in "m.xlsx, sheet Rules", has rows and not lines."""


class ModelError(ValueError):
    """A model, or a file that goes with it, cannot be used.

    `file`, `line` and `cause` describe the first fault, and the first two are None where they do
    not apply. `errors` holds every fault that was found, in the order of the file.
    """

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        further: Sequence[ModelError] = (),
    ) -> None:
        super().__init__(cause, file, line, tuple(further))
        self.cause = cause
        self.file = file
        self.line = line
        self._further = tuple(further)

    @property
    def errors(self) -> tuple[ModelError, ...]:
        return (self, *self._further)

    def __str__(self) -> str:
        return "\n".join(error._describe() for error in self.errors)

    def _describe(self) -> str:
        place = [self.file] if self.file else []
        if self.line:
            in_sheet = f", {SHEET}" in f", {self.file}"
            place.append(f"{'row' if in_sheet else 'line'} {self.line}")
        return printable(f"{', '.join(place)}: {self.cause}" if place else self.cause)


class Notice(str):
    """A warning that is no doubt about the rules, so that `--strict` lets it pass."""

    __slots__ = ()


class Faults:
    """Collects a file's errors, so that they are reported in one go."""

    def __init__(self) -> None:
        self._found: list[ModelError] = []

    def add(self, cause: str, line: int | None) -> None:
        if len(self._found) == MAX_REPORTED:
            self.raise_any(ModelError(f"there are more errors than these {MAX_REPORTED}"))
        self._found.append(ModelError(cause, line=line))

    def raise_any(self, *closing: ModelError) -> None:
        if self._found:
            first, *rest = sorted(self._found, key=lambda error: error.line or 0)
            raise ModelError(first.cause, line=first.line, further=[*rest, *closing])


@contextmanager
def errors_in(file: str | None) -> Iterator[None]:
    """Name the file in any ModelError that does not name one yet."""
    try:
        yield
    except ModelError as raised:
        for error in raised.errors:
            error.file = error.file or file
        raise


@contextmanager
def errors_about(subject: str, file: str | None = None, line: int | None = None) -> Iterator[None]:
    """Begin any ModelError with what it is about, such as "the rule of 'A'"."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{subject}: {error.cause}", file, line) from None


def printable(text: str) -> str:
    r"""Spell out control codes, so that a terminal shows them and does not obey them.

    >>> printable("a\x1b[31m")
    'a\\x1b[31m'
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def shortened(text: str, width: int = 60) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def quoted(text: str) -> str:
    """Return a user's text as it appears in a message."""
    return f"'{shortened(text)}'"


def listing(names: Iterable[str], most: int = 10) -> str:
    items = list(names)
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
