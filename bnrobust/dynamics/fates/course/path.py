"""The states that a single cell passes through under synchronous update."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...markov_chain import Budget
from ...method import NotExact
from .. import limits
from ..probabilities.mixtures import exactly_at
from ..setup.compiling import CompiledProcess


class Path(NamedTuple):
    states: tuple[tuple[str, ...], ...] = ()
    """For each round, the nodes that are ON."""
    returns_to: int | None = None
    """The round whose state follows the last one, if the path is whole."""


def path_of(compiled: CompiledProcess) -> Path:
    """Follow the start until a state comes again, if there is one start and no chance."""
    process, nodes = compiled.process, list(compiled.model.graph)
    if not process.kinetics.is_deterministic or process.kinetics.noise or process.start.size() > 1:
        return Path()
    last = limits.PATH_ROUNDS if process.time is None else min(process.time, limits.PATH_ROUNDS)
    rows, states = np.array([compiled.row_of[node] for node in nodes]), list[tuple[str, ...]]()
    free = int(np.ceil(min(max((step.time for step in process.steps), default=0), last + 1)))
    with suppress(NotExact):
        for one in exactly_at(
            process, np.arange(last // 1 + 1.0), rows, Budget(limits.COURSE_BUDGET)
        ):
            if not np.isin(one.batches, (0, 1)).all():
                return Path()
            if (state := tuple(np.array(nodes)[one.batches[0] > 0].tolist())) in states[free:]:
                return Path(tuple(states), states.index(state, free))
            states.append(state)
    return Path(tuple(states))
