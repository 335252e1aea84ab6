"""Run clingo in a thread of its own, so that Ctrl-C stops it at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import clingo

from ...support.interrupts import SECONDS_BETWEEN_INTERRUPTS

Reader = Callable[[clingo.Model], bool]
"""Reads a model, and tells whether the search goes on."""


@contextmanager
def solving(
    control: clingo.Control, assumed: Sequence[int], read: Reader | None = None
) -> Iterator[clingo.SolveHandle]:
    """Begin a search under these assumptions, and interrupt it on Ctrl-C.

    A reader gets the models in the solver's thread. That is faster than `models_of` for long lists.
    """
    with control.solve(assumed, on_model=read, yield_=read is None, async_=True) as handle:
        try:
            yield handle
        except KeyboardInterrupt:
            control.interrupt()
            raise


def when_ready(handle: clingo.SolveHandle) -> clingo.SolveHandle:
    """Wait until a search yields a model or ends. Python hears signals between the waits."""
    while not handle.wait(SECONDS_BETWEEN_INTERRUPTS):
        pass
    return handle


def models_of(handle: clingo.SolveHandle) -> Iterator[clingo.Model]:
    while (model := when_ready(handle).model()) is not None:
        yield model
        handle.resume()
