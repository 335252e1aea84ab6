"""Share runs among the cores, and begin them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ....support.cores import usable_cores
from ...estimates import Floats
from ...native.bits import LANES
from ...native.blocks import Stop, run_blocks
from ...native.cells.lanes import run_together
from ...native.cells.starts import first_states
from ...states import States
from .. import limits
from ..setup.process import MarkovProcess

Runs = NDArray[np.int64]
Output = TypeVar("Output")
NO_HORIZON = -1.0


def in_blocks(
    work: Callable[[slice, Stop], Output],
    process: MarkovProcess,
    runs: int,
    title: str,
    are_together: bool = False,
    are_short: bool = False,
) -> Iterable[Output]:
    """Work on slices of so many runs, and give the outputs in order.

    Runs that begin together stay so in every slice. A few short ones are not worth a thread.
    """
    size = LANES if are_together else limits.RUNS_A_BLOCK
    most = limits.CELLS_WORTH_THREADS if usable_cores() > 1 else limits.CELLS_ON_ONE_CORE
    cells = process.rows * process.event_cost
    if are_short and runs * cells < most:
        return [work(slice(0, runs), np.zeros(1, np.int64))]
    outputs = run_blocks(
        lambda blocks, stop: work(slice(blocks.start * size, blocks.stop * size), stop),
        -(-runs // size),
        size * limits.WORK_A_NODE * cells,
        title,
    )
    return (output for _, output in outputs)


def can_run_together(process: MarkovProcess, runs: int) -> bool:
    return runs >= limits.FEWEST_TOGETHER and process.lanes is not None


class Begun(NamedTuple):
    """Runs with their states. Their progress is as in `run_together`, but in the model's own time."""

    states: States
    progress: Floats
    events: int


def begun(
    process: MarkovProcess,
    key: np.uint64,
    runs: Runs,
    turns: Runs,
    steps: int,
    horizon: float,
    stop: Stop,
) -> Begun:
    """Draw the runs' first states, and take up to so many steps of them together."""
    states, progress = first_states(process.starts, key, runs, turns), np.zeros(len(runs))
    if not steps or process.lanes is None:
        return Begun(states, progress, 0)
    rate = 1.0 if horizon == NO_HORIZON else process.network.fastest
    lanes = process.lanes.for_another_thread()
    events = run_together(lanes, key, runs, float(horizon) * rate, steps, stop, states, progress)
    return Begun(states, progress / rate, events)
