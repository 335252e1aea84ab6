"""Run one tool in a process of its own, so that a run can be stopped at its time cap."""

from __future__ import annotations

import gc
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

Job = Callable[[Any], Callable[[], Any]]
"""Takes its argument, does what is not to be timed, and returns what is."""

_MEMORY_CAP = 12 * 2**30


class Run(NamedTuple):
    seconds: float
    answer: Any
    peak_megabytes: float


class Worker:
    """The job first runs on `warm_up`, untimed, so that imports and JIT compilation are done."""

    def __init__(self, job: Job, warm_up: object, cap: float) -> None:
        self._job, self._warm_up, self._cap = job, warm_up, cap
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        # No daemon, as a scan starts processes of its own.
        self._process = context.Process(target=_serve, args=(self._job, self._warm_up, theirs))
        self._process.start()
        theirs.close()
        self._pipe.recv()

    def run(self, argument: object) -> Run | None:
        """None if the tool fails, crashes or passes the cap."""
        self._pipe.send(argument)
        try:
            if self._pipe.poll(self._cap):
                result: Run | None = self._pipe.recv()
                return result
        except EOFError:
            pass
        self.close()
        self._start()
        return None

    def close(self) -> None:
        self._process.kill()
        self._process.join()


def _serve(job: Job, warm_up: object, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_CAP, _MEMORY_CAP))
    job(warm_up)()
    pipe.send(None)
    while True:
        argument = pipe.recv()
        try:
            timed = job(argument)
            _empty_caches()
            start = time.perf_counter()
            answer = timed()
            pipe.send(Run(time.perf_counter() - start, answer, _peak_megabytes()))
        except Exception:  # However a tool fails on a model, it has not finished it.
            pipe.send(None)


def _empty_caches() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith(("bnrobust", "boolforge", "cana")):
            for attribute, value in vars(module).items():
                if attribute == "left_side_of_truth_tables":
                    value.clear()
                elif attribute != "_plugins" and hasattr(value, "cache_clear"):
                    value.cache_clear()
    gc.collect()


def _peak_megabytes() -> float:
    if sys.platform == "linux":
        # There `ru_maxrss` begins at the peak of the process that started this one.
        _, after = Path("/proc/self/status").read_text().split("VmHWM:")
        return int(after.split()[0]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
