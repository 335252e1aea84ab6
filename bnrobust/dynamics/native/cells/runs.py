"""Single runs from a start, each until it is proven to have settled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import BATCHES, Floats
from ...states import Draw, StartDistribution, States
from ..blocks import Stop
from ..compiling import helper, inlined, kernel, plain_integer
from ..network import Hashes, Indices, Network, hash_of, rate_at
from ..proofs.minimality import is_minimal_trap_space
from ..proofs.trap_spaces import Prover, enqueue, widen_from_queue
from ..random_numbers import GOLDEN, mixed, substream, unit_interval
from ..schemes.cell import Cell, can_flip, copy_cell, load, uniform
from ..schemes.moves import advance, advance_with_noise

UNSETTLED, FIXED_POINT, TRAP_SPACE, CLOSED_CLASS = range(4)
_NO_CLOCK = -1.0
_EVENTS_BETWEEN_INTERRUPTS = 2**20
_FIRST_EVENTS, _FIRST_EVENTS_A_NODE = 32, 2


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


class RunRecords(NamedTuple):
    """By run. `values` is empty unless it is wanted. `totals` is by batch and column."""

    kinds: NDArray[np.uint8]
    states: States
    hashes: Hashes
    values: NDArray[np.float32]
    totals: Floats
    events: NDArray[np.int64]


@inlined
def begin_run(
    network: Network,
    starts: Starts,
    template: Cell,
    cell: Cell,
    key: np.uint64,
    run: int,
    turn: int,
) -> None:
    """Put the cell in the run's first state. `template` is in the state with no drawn row ON."""
    own = substream(key, run)
    cell.random[0] = mixed(own)
    if not len(starts.streams) + len(starts.single_rows):
        copy_cell(template, cell)
        return
    state = cell.state
    for row in range(len(state)):
        state[row] = starts.certain[row]
    for draw, row in enumerate(starts.single_rows):
        point = unit_interval(mixed(own + starts.single_streams[draw] * GOLDEN))
        state[row] = starts.chances_off[draw] <= point
    for draw in range(len(starts.streams)):
        low, high = starts.first_settings[draw], starts.first_settings[draw + 1] - 1
        if starts.in_turn and not draw:
            low += turn % (high - low + 1)
        else:
            point = unit_interval(mixed(own + starts.streams[draw] * GOLDEN))
            while low < high:
                middle = (low + high) // 2
                is_beyond = starts.cumulative[middle] <= point
                low, high = middle + 1 if is_beyond else low, high if is_beyond else middle
        for place in range(starts.first_rows[low], starts.first_rows[low + 1]):
            state[starts.rows[place]] = 1
    load(network, cell, state)


@inlined
def _add_state(network: Network, cell: Cell, weight: float, values: Floats) -> None:
    for row in range(len(cell.state)):
        values[row] += weight * cell.state[row]
    for column in range(len(cell.state), len(values)):
        values[column] += weight * rate_at(network, column, cell.state)


@inlined
def _into_trap_space(
    network: Network, cell: Cell, prover: Prover, limit: int, stop: Stop
) -> tuple[int, int]:
    """Run until the cell is proven to have settled. Return the kind of end, and the events it took."""
    span, done = _FIRST_EVENTS + _FIRST_EVENTS_A_NODE * len(cell.state), 0
    while done < limit and not stop[0]:
        taken = advance(network, cell, span, _NO_CLOCK)[0]
        done += taken
        if taken < span:
            return FIXED_POINT, done
        for row in range(len(cell.state)):
            prover.space[row] = cell.state[row]
            if can_flip(cell, row):
                enqueue(prover, row)
        if not widen_from_queue(network, prover):
            return FIXED_POINT, done
        if is_minimal_trap_space(network, prover, True):
            return TRAP_SPACE, done
        span = max(span, done // 2)
    return UNSETTLED, done


@helper
def _into_cycle(
    network: Network, cell: Cell, limit: int, values: Floats, general: int | None
) -> tuple[int, np.uint64, int]:
    """Find a deterministic run's cycle by Brent's method. Return its kind, its hash and the events."""
    if general is None:
        return UNSETTLED, np.uint64(0), 0
    saved, period, power, done = hash_of(cell.state), 0, 1, 0
    while True:
        done += advance(network, cell, plain_integer(1), _NO_CLOCK)[0]
        period, hashed = period + 1, hash_of(cell.state)
        if hashed == saved:
            break
        if done > limit:
            return UNSETTLED, hashed, done
        if period == power:
            saved, period, power = hashed, 0, 2 * power
    total = np.uint64(0)
    # Once round to measure it, and on to a random phase.
    for step in range(period + int(uniform(cell) * period)):
        if step < period:
            _add_state(network, cell, 1.0, values)
            total += hash_of(cell.state)
        advance(network, cell, plain_integer(1), _NO_CLOCK)
    for column in range(len(values)):
        values[column] /= period
    return FIXED_POINT if period == 1 else CLOSED_CLASS, total, done


@kernel
def run_until_settled(
    network: Network,
    starts: Starts,
    template: Cell,
    cell: Cell,
    prover: Prover,
    key: np.uint64,
    runs: NDArray[np.int64],
    turns: NDArray[np.int64],
    limit: int,
    stop: Stop,
    out: RunRecords,
) -> None:
    """Follow each run until it has settled. Its randomness depends on the key and its number alone.

    A run that is unsettled or in a trap space adds nothing to the totals.
    """
    load(network, template, starts.certain)
    values, is_recorded = np.zeros(len(network.roots)), len(out.values) > 0
    for place in range(len(runs)):
        if stop[0]:
            return
        begin_run(network, starts, template, cell, key, runs[place], turns[place])
        hashed, totals = np.uint64(0), out.totals[runs[place] % BATCHES]
        if network.is_deterministic or is_recorded:
            for column in range(len(values)):
                values[column] = 0
        if network.is_deterministic:
            kind, hashed, events = _into_cycle(network, cell, limit, values, cell.general)
        else:
            kind, events = _into_trap_space(network, cell, prover, limit, stop)
            if kind == FIXED_POINT:
                _add_state(network, cell, 1.0, values if is_recorded else totals)
                hashed = hash_of(cell.state) if is_recorded else hashed
            elif kind == TRAP_SPACE:
                hashed = hash_of(prover.space)
        out.events[0] += events
        out.kinds[place], out.hashes[place] = kind, hashed
        if is_recorded or kind != FIXED_POINT:
            for row in range(len(cell.state)):
                out.states[place, row] = cell.state[row]
        if (network.is_deterministic or is_recorded) and kind != UNSETTLED and kind != TRAP_SPACE:
            for column in range(len(values)):
                totals[column] += values[column]
                if is_recorded:
                    out.values[place, column] = values[column]


class Snapshots(NamedTuple):
    """Of runs at given times. `states` has their last ones, and is empty unless those are wanted."""

    columns: NDArray[np.int64]
    totals: Floats
    """By time, batch and column, how many runs are ON."""
    states: States
    shares: Floats
    """By run, the share of the whole time that it has covered."""
    events: Floats
    """Those that the runs took. One that was cut short counts those that it would have needed."""


@kernel
def run_in_time(
    network: Network,
    starts: Starts,
    template: Cell,
    cell: Cell,
    key: np.uint64,
    runs: NDArray[np.int64],
    turns: NDArray[np.int64],
    times: Floats,
    limit: int,
    stop: Stop,
    out: Snapshots,
) -> None:
    """Follow each run to each of the times, or until it has taken so many events."""
    load(network, template, starts.certain)
    rows = len(cell.state)
    for place, run in enumerate(runs):
        begin_run(network, starts, template, cell, key, run, turns[place])
        done, now = 0, 0.0
        for point, time in enumerate(times):
            while now < time and done < limit and not stop[0]:
                allowed = min(limit - done, _EVENTS_BETWEEN_INTERRUPTS)
                taken, elapsed = advance_with_noise(
                    network, cell, allowed, time - now, cell.general
                )
                done, now = done + taken, time if taken < allowed else now + elapsed
            totals = out.totals[point, run % BATCHES]
            for number, column in enumerate(out.columns):
                is_row = column < rows
                totals[number] += (
                    cell.state[column] if is_row else rate_at(network, column, cell.state)
                )
        out.shares[place] = 1.0 if now >= times[-1] else now / times[-1]
        out.events[0] += done / max(out.shares[place], 1e-290)
        for row in range(rows if len(out.states) else 0):
            out.states[place, row] = cell.state[row]


@kernel
def can_meet(
    network: Network, first: States, second: States, key: np.uint64, steps: int
) -> NDArray[np.bool_]:
    """Tell for pairs of states whether asynchronous update was seen to take both to one state.

    A random node is offered a random value in both, and takes it wherever it may flip.
    """
    rows, met = first.shape[1], np.zeros(len(first), np.bool_)
    for pair in range(len(first)):
        x, y, word, apart = first[pair].copy(), second[pair].copy(), substream(key, pair), 0
        for row in range(rows):
            apart += x[row] != y[row]
        for _ in range(steps):
            if not apart:
                break
            word += GOLDEN
            literal = int(unit_interval(mixed(word)) * 2 * rows)
            row, value = literal >> 1, literal & 1
            apart -= x[row] != y[row]
            x[row] ^= x[row] != value and rate_at(network, row, x) > 0
            y[row] ^= y[row] != value and rate_at(network, row, y) > 0
            apart += x[row] != y[row]
        met[pair] = not apart
        if apart:
            break
    return met
