"""Run blocks of work on all cores. Each block has its own seed, so the cores do not matter."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...support.cores import usable_cores
from ...support.progress import task

Output = TypeVar("Output")
Stop = NDArray[np.int64]
"""One number, which a kernel looks at in each step. It is set on Ctrl-C."""

_WORK_A_CHUNK = 30_000_000
_FEWEST_CHUNKS, _LARGEST_CHUNK = 8, 256


def key_of(seed: int, stream: int) -> np.uint64:
    return np.uint64(np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)[0])


def run_blocks(
    run: Callable[[range, Stop], Output], blocks: int, work_a_block: int, title: str
) -> Iterator[tuple[range, Output]]:
    """Run chunks of blocks on all cores, and yield each with its output, in order."""
    size = min(max(_WORK_A_CHUNK // work_a_block, 1), -(-blocks // _FEWEST_CHUNKS), _LARGEST_CHUNK)
    # A run that stops at once has the kernel compiled from this thread, which hears Ctrl-C.
    run(range(1), np.ones(1, np.int64))
    stop = np.zeros(1, np.int64)
    cores = usable_cores()
    running: deque[tuple[range, Future[Output]]] = deque()
    with ThreadPoolExecutor(cores) as pool, task(title, blocks) as advance:
        try:
            for first in range(0, blocks, size):
                chunk = range(first, min(first + size, blocks))
                running.append((chunk, pool.submit(run, chunk, stop)))
                while len(running) > (2 * cores if chunk.stop < blocks else 0):
                    done, future = running.popleft()
                    yield done, future.result()
                    advance(done.stop)
        finally:
            stop[0] = 1
            pool.shutdown(cancel_futures=True)
