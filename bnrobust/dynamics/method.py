"""Try exact, else simulate, and say why."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from bnrobust_parsers.errors import ModelError

from .options import Method

Exact = TypeVar("Exact")
Simulated = TypeVar("Simulated")


class NotExact(Exception):
    """An exact engine cannot do the work. The text says why, such as which limit was passed."""


class Refusal(ModelError):
    """The method "exact" was asked for, and cannot be had."""


def exact_or_simulated(
    method: Method, subject: str, exact: Callable[[], Exact], simulate: Callable[[], Simulated]
) -> tuple[Exact | Simulated, str | None]:
    """Compute a result by the method, and return it with the reason why it was simulated, if it was."""
    reason = "that was asked for"
    if method != "simulate":
        try:
            return exact(), None
        except NotExact as error:
            reason = str(error)
    if method == "exact":
        raise Refusal(
            f"{subject} cannot be counted exactly: {reason}. The method 'auto' simulates it"
        )
    return simulate(), reason
