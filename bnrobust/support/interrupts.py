"""Let Ctrl-C through while compiled code runs, which hears no signal itself."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

Answer = TypeVar("Answer")

SECONDS_BETWEEN_INTERRUPTS = 0.1
LONG_KERNEL = "Running a long kernel"
"""This names the thread of a kernel that cannot be stopped."""


def interruptibly(
    function: Callable[..., Answer], *arguments: Any, name: str = LONG_KERNEL
) -> Answer:
    """Call a function in a thread of that name, for which nobody waits after Ctrl-C."""
    done: Future[Answer] = Future()

    def work() -> None:
        try:
            done.set_result(function(*arguments))
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=work, name=name, daemon=True).start()
    while not done.done():
        wait([done], SECONDS_BETWEEN_INTERRUPTS)
    return done.result()


def was_interrupted(error: BaseException | None) -> bool:
    """Tell whether Ctrl-C is behind an error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
