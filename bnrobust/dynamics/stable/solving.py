"""Run clingo in a thread of its own, so that Ctrl-C stops it at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import clingo

from ...support.interrupts import SECONDS_BETWEEN_INTERRUPTS


@contextmanager
def solving(control: clingo.Control, assumed: Sequence[int]) -> Iterator[clingo.SolveHandle]:
    """Begin a search under these assumptions, and interrupt it on Ctrl-C."""
    with control.solve(assumed, yield_=True, async_=True) as handle:
        try:
            yield handle
        except KeyboardInterrupt:
            control.interrupt()
            raise


def models_of(handle: clingo.SolveHandle) -> Iterator[clingo.Model]:
    """Yield the models of a search. Python hears signals between the waits."""
    while True:
        while not handle.wait(SECONDS_BETWEEN_INTERRUPTS):
            pass
        if (model := handle.model()) is None:
            return
        yield model
        handle.resume()
