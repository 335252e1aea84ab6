"""Run many independent jobs, on processes of our own or on the caller's executor."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import connection
from typing import Any, Generic, TypeVar, cast

from .arguments import whole_number
from .cores import THREADS_SETTING, in_dask_task, usable_cores

Key = TypeVar("Key")
Answer = TypeVar("Answer")

_JOBS_IN_FLIGHT = 1000
_BYTES_IN_FLIGHT = 2**28
_TRIES = 2
_NO_START = (
    "a worker process could not start. A script must keep its calls of scan and batch under "
    '`if __name__ == "__main__":`, as each worker imports it'
)


class WorkerLost(Exception):
    """The process that ran a job died."""


@dataclass
class Job(Generic[Key]):
    key: Key
    arguments: tuple[Any, ...]
    size: int = 0
    """In bytes, to bound what waits in an executor."""
    tries: int = 0


def run_jobs(
    function: Callable[..., Answer], jobs: Iterable[Job[Key]], workers: Executor | int | None
) -> Iterator[tuple[Key, Answer | Exception]]:
    """Yield each job's answer or error, as it is ready. A number of `workers` is that many processes."""
    workers = checked_workers(workers)
    if workers is not None and not isinstance(workers, int):
        return _on_executor(function, jobs, workers)
    # A daemon, such as a worker of a Pool, may not have children.
    if multiprocessing.current_process().daemon or in_dask_task():
        return run_here(function, jobs)
    return _on_processes(function, iter(jobs), workers or usable_cores())


def checked_workers(workers: Any) -> Executor | int | None:
    """Check the workers. A Dask client stands for its executor, as its own futures are of another kind."""
    if hasattr(workers, "get_executor"):
        workers = workers.get_executor()
    if workers is None or isinstance(workers, Executor):
        return workers
    if hasattr(workers, "__index__"):
        return whole_number("the number of processes", workers, 0) or None
    if not hasattr(workers, "submit"):
        raise TypeError(
            "executor takes a number of processes, a concurrent.futures.Executor or a Dask Client, "
            f"not a {type(workers).__name__}"
        )
    return cast(Executor, workers)


def run_here(
    function: Callable[..., Answer], jobs: Iterable[Job[Key]]
) -> Iterator[tuple[Key, Answer | Exception]]:
    for job in jobs:
        yield job.key, _answer(function, job.arguments)


def _answer(function: Callable[..., Answer], arguments: tuple[Any, ...]) -> Answer | Exception:
    try:
        return function(*arguments)
    except Exception as error:
        return error


def _on_executor(
    function: Callable[..., Answer], jobs: Iterable[Job[Key]], executor: Executor
) -> Iterator[tuple[Key, Answer | Exception]]:
    """Run the jobs on the user's executor, with a limit on how many, and how many bytes, are in flight."""
    running: dict[Future[Answer], Job[Key]] = {}

    def collect(block: bool) -> Iterator[tuple[Key, Answer | Exception]]:
        for future in wait(running, None if block else 0, FIRST_COMPLETED).done:
            error = future.exception()
            if isinstance(error, BrokenExecutor) or not isinstance(error, Exception | None):
                raise error
            yield running.pop(future).key, error or future.result()

    try:
        for number, job in enumerate(jobs):
            running[future := executor.submit(function, *job.arguments)] = job
            if future.done() or number % 50 == 0:
                yield from collect(block=False)
            while (
                len(running) >= _JOBS_IN_FLIGHT
                or sum(job.size for job in running.values()) > _BYTES_IN_FLIGHT
            ):
                yield from collect(block=True)
        while running:
            yield from collect(block=True)
    except BrokenExecutor:
        # A broken pool is failing its futures. To cancel one meanwhile kills its thread, and hangs.
        running.clear()
        raise
    finally:
        for future in running:
            future.cancel()


class _Worker:
    """A ProcessPoolExecutor fails every job when one process dies. These each run one at a time."""

    def __init__(self, function: Callable[..., Any], threads: int) -> None:
        self.pipe, theirs = multiprocessing.Pipe()
        offers, self._offers = multiprocessing.Pipe(duplex=False)
        self._process = multiprocessing.Process(
            target=_serve, args=(function, theirs, threads, offers), daemon=True
        )
        self._process.start()
        theirs.close()
        offers.close()
        self.has_started, self._threads = False, threads

    def offer(self, threads: int) -> None:
        """Let it use more threads, even for the job that it has begun."""
        if threads > self._threads:
            self._threads = threads
            with suppress(OSError):
                self._offers.send(threads)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()
        self._offers.close()


def _on_processes(
    function: Callable[..., Answer], jobs: Iterator[Job[Key]], count: int
) -> Iterator[tuple[Key, Answer | Exception]]:
    """Run the jobs on so many processes of our own. A job whose process dies is tried again."""
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, Job[Key]]] = {}
    again: list[Job[Key]] = []
    cores = usable_cores()
    try:
        while True:
            while len(busy) < count and (job := again.pop() if again else next(jobs, None)):
                worker = idle.pop() if idle else _Worker(function, max(cores // count, 1))
                busy[worker.pipe] = worker, job
                job.tries += 1
                with suppress(OSError):  # Reading will show that it died.
                    worker.pipe.send(job.arguments)
            if not busy:
                return
            # The last jobs take over the cores of the workers that have none left.
            for worker, _ in busy.values():
                worker.offer(cores // len(busy))
            for pipe in connection.wait(busy):
                worker, job = busy[pipe]
                try:
                    answer = worker.pipe.recv()
                    if not worker.has_started:
                        worker.has_started = True
                        continue
                    idle.append(worker)
                except (EOFError, OSError):
                    if not worker.has_started:
                        raise RuntimeError(_NO_START) from None
                    worker.stop()
                    answer = WorkerLost("its worker process died, perhaps for lack of memory")
                del busy[pipe]
                if isinstance(answer, WorkerLost) and job.tries < _TRIES:
                    again.append(job)
                else:
                    yield job.key, answer
    finally:
        for worker in {*idle, *(worker for worker, _ in busy.values())}:
            worker.stop()


def _serve(function: Callable[..., Any], pipe: Any, threads: int, offers: Any) -> None:
    """Leave Ctrl-C to the parent, take the threads that it offers, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ[THREADS_SETTING] = str(threads)
    gc.freeze()  # Collecting what a fork has inherited would copy all of the parent's memory.

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            with suppress(EOFError, OSError):
                while parent.sentinel not in connection.wait([parent.sentinel, offers]):
                    os.environ[THREADS_SETTING] = str(offers.recv())
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    pipe.send(None)  # It has started.
    with suppress(EOFError):
        while True:
            pipe.send(_answer(function, pipe.recv()))
