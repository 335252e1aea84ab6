"""Share a long count between two copies of the diagrams, each on a core of its own.

The split is the same on any number of cores, and so are the work and the answer.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from typing import Generic, TypeVar

from ....support.cores import usable_cores
from .. import limits
from .diagrams import Diagrams

Counter = TypeVar("Counter")
Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Halves(Generic[Counter]):
    """Of a counter that holds functions of these diagrams. While they are small it stays whole."""

    def __init__(self, diagrams: Diagrams, counter: Counter) -> None:
        self._diagrams, self._counter, self._shared_work = diagrams, counter, diagrams.work
        is_large = diagrams.work > limits.WORK_WORTH_A_COPY
        self._copy = deepcopy((diagrams, counter)) if is_large else None

    @property
    def work(self) -> int:
        return self._diagrams.work + (self._copy[0].work - self._shared_work if self._copy else 0)

    def map(self, count: Callable[[Counter, Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Count for each item, in order. Where there is a copy of the diagrams, it takes every second one."""

        def every(counter: Counter, own: Sequence[Item]) -> list[Answer]:
            return [count(counter, item) for item in own]

        if self._copy is None:
            return every(self._counter, items)
        diagrams, counter = self._copy
        if usable_cores() == 1:
            even, odd = every(self._counter, items[::2]), every(counter, items[1::2])
        else:
            with ThreadPoolExecutor(1) as pool:
                other = pool.submit(every, counter, items[1::2])
                try:
                    even, odd = every(self._counter, items[::2]), other.result()
                except BaseException:
                    diagrams.budget = 0  # That stops the other half.
                    raise
        return [(odd if place % 2 else even)[place // 2] for place in range(len(items))]
