"""Warnings that arise during the work. They go to the user at once, and into the result too."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from bnrobust_parsers.errors import Notice

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_RECORDS: ContextVar[tuple[list[str], ...]] = ContextVar("notices", default=())


@contextmanager
def recording() -> Iterator[list[str]]:
    """Gather the warnings that are given within, each once."""
    notices: list[str] = []
    token = _RECORDS.set((*_RECORDS.get(), notices))
    try:
        yield notices
    finally:
        _RECORDS.reset(token)


def recorded() -> list[str]:
    """Return all that have been gathered so far."""
    return next(iter(_RECORDS.get()), [])


def record(text: str) -> None:
    for notices in _RECORDS.get():
        if text not in notices:
            notices.append(Notice(text))


def warn(text: str) -> None:
    record(text)
    warnings.warn(text, stacklevel=4)


def keeping_notices(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a function whose result has warnings or a report, so that its warnings end up there."""

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with recording() as notices:
            result = function(*arguments, **keywords)
        return _with_warnings(result, notices) if notices else result

    return call


def _with_warnings(result: Any, notices: list[str]) -> Any:
    if hasattr(result, "report"):
        return replace(result, report=_with_warnings(result.report, notices))
    return replace(result, warnings=tuple(dict.fromkeys((*result.warnings, *notices))))
