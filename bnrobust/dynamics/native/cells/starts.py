"""The first state of each run, which depends on the key and the run's number alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import Floats
from ...states import Draw, StartDistribution, States
from ..arrays import empty
from ..compiling import kernel
from ..linking import by_reference
from ..network import Hashes, Indices
from ..random_numbers import GOLDEN, mixed, substream, unit_interval


@by_reference
class Starts(NamedTuple):
    """A `StartDistribution` as arrays. A setting is its cumulative chance, and its rows that are ON."""

    certain: States
    streams: Hashes
    first_settings: NDArray[np.int64]
    cumulative: Floats
    first_rows: NDArray[np.int64]
    rows: Indices
    in_turn: bool
    single_rows: Indices
    single_streams: Hashes
    chances_off: Floats
    """These three are of the rows that are drawn alone, which takes no branch to mispredict."""

    @classmethod
    def of(cls, start: StartDistribution) -> Starts:
        """Pack a start's draws into flat arrays. Nodes that are drawn alone get a shorter form."""
        draws, singles, none = list[Draw](), list[Draw](), np.zeros(0, np.int64)
        for number, draw in enumerate(start.draws):
            is_single = draw.settings.states.shape == (2, 1) and not (
                start.is_sample and not number
            )
            (
                singles if is_single and draw.settings.states[:, 0].tolist() == [0, 1] else draws
            ).append(draw)
        ones = [draw.settings.states.sum(axis=1, dtype=np.int64) for draw in draws]
        rows = [
            np.broadcast_to(d.rows.astype(np.uint32), d.settings.states.shape)[
                d.settings.states > 0
            ]
            for d in draws
        ]
        return cls(
            start.certain,
            np.array([draw.stream + 1 for draw in draws], np.uint64),
            np.cumsum([0, *map(len, ones)], dtype=np.int64),
            np.concatenate([np.zeros(0), *(draw.settings.weights.cumsum() for draw in draws)]),
            np.append(0, np.concatenate([none, *ones]).cumsum()),
            np.concatenate([none.astype(np.uint32), *rows]),
            start.is_sample,
            np.array([draw.rows[0] for draw in singles], np.uint32),
            np.array([draw.stream + 1 for draw in singles], np.uint64),
            np.array([draw.settings.weights[0] for draw in singles], float),
        )


@kernel
def first_states(
    starts: Starts, key: np.uint64, runs: NDArray[np.int64], turns: NDArray[np.int64]
) -> States:
    """Draw each run's state. Of a sample, it takes the state of its turn."""
    states = empty((len(runs), len(starts.certain)), np.uint8)
    for place, run in enumerate(runs):
        own = substream(key, run)
        for row, value in enumerate(starts.certain):
            states[place, row] = value
        for draw, row in enumerate(starts.single_rows):
            point = unit_interval(mixed(own + starts.single_streams[draw] * GOLDEN))
            states[place, row] = starts.chances_off[draw] <= point
        for draw in range(len(starts.streams)):
            low, high = starts.first_settings[draw], starts.first_settings[draw + 1] - 1
            if starts.in_turn and not draw:
                low += turns[place] % (high - low + 1)
            else:
                point = unit_interval(mixed(own + starts.streams[draw] * GOLDEN))
                while low < high:
                    middle = (low + high) // 2
                    is_beyond = starts.cumulative[middle] <= point
                    low, high = middle + 1 if is_beyond else low, high if is_beyond else middle
            for one in range(starts.first_rows[low], starts.first_rows[low + 1]):
                states[place, starts.rows[one]] = 1
    return states
