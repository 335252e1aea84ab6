"""Follow a process through its phases to given times: exactly, or by single runs.

No shortcut of the long run holds here. Nodes behind all feedback lag, and constants take time to spread.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...estimates import BATCHES, Floats
from ...markov_chain import Budget, MarkovChain, StepReadings
from ...native.blocks import Stop, key_of
from ...native.cells.runs import Snapshots, run_in_time
from ...native.network import observe_states
from ...native.schemes.cell import Cell
from ...states import StartDistribution, States, WeightedStates
from ...streams import Stream
from .. import limits
from ..setup.process import Arm, MarkovProcess
from .blocks_of_runs import begun, can_run_together, in_blocks
from .exact import listed_start

if TYPE_CHECKING:
    from .noisy_chain import NoisyChain

Columns = NDArray[np.int64]
Advance = Callable[[MarkovProcess, Floats, int, bool], tuple[Floats, StartDistribution | None]]
"""From a phase's process, times since it began, its number and whether it ends at the last of them:
the values by time, batch and column, and the distribution at its end."""


def _through(
    arm: Arm, start: StartDistribution, times: Floats, advance: Advance, to_the_last: bool
) -> tuple[list[Floats], MarkovProcess]:
    """Return the values at the times, and the process of the last phase that is reached."""
    found = []
    ends = [*(phase.begin for phase, _ in arm.phases[1:]), np.inf]
    for number, ((phase, process), end) in enumerate(zip(arm.phases, ends, strict=True)):
        process = process.starting(start.setting(phase.chances))
        own = times[(phase.begin <= times) & (times < end)]
        goes_on = end < np.inf and (to_the_last or bool((times >= end).any()))
        if len(own) or goes_on:
            steps = process.kinetics.scheme.elapsed(phase.begin, np.append(own, [end] * goes_on))
            values, later = advance(process, steps, number, goes_on)
            found += list(values[: len(own)])
            start = later or start
        if not goes_on:
            break
    return found, process


class Listed(NamedTuple):
    """A distribution on listed states that was carried to given times."""

    values: list[Floats]
    """By time, the columns as one batch."""
    process: MarkovProcess
    """That of the last phase, which starts from the distribution then."""
    error: float
    """A bound on the error of taking the limit for a late time."""


def exact_course(
    arm: Arm,
    start: StartDistribution,
    times: Floats,
    columns: Columns,
    budget: Budget,
    to_the_last: bool = False,
    known: dict[int, StepReadings] | None = None,
) -> Listed:
    """Carry the distribution on the listed states to these times. Raises NotExact.

    `known` keeps each phase's readings, for later calls with the same arm and columns.
    """
    errors, readings = [], {} if known is None else known

    def advance(
        process: MarkovProcess, own: Floats, number: int, goes_on: bool
    ) -> tuple[Floats, StartDistribution | None]:
        """Carry the distribution through one phase."""
        if not goes_on and (steps := readings.get(number)) and own[-1] <= steps.last_time:
            return np.array([*map(steps.at, own)])[:, None], None
        first = listed_start(process.start, budget)
        chain: MarkovChain | NoisyChain
        if process.kinetics.noisy_species:
            from . import noisy_chain

            chain = noisy_chain.NoisyChain(process, first, budget)
        else:
            chain = MarkovChain(process.network, range(process.rows), first.states, budget)
        states, values, later = chain.all_states(), [], None
        seen = observe_states(process.network, states).T[columns].astype(bool, "C")

        def read(mass: Floats) -> Floats:
            return np.array([mass[row].sum() for row in seen])

        if (
            isinstance(chain, MarkovChain)
            and not goes_on
            and (steps := chain.readings(first.weights, own, read))
        ):
            readings[number], values = steps, [*map(steps.at, own)]
        else:
            for mass in chain.distributions(first.weights, own):
                values.append(read(mass))
            if goes_on:
                later = StartDistribution.among(WeightedStates(states[mass > 0], mass[mass > 0]))
        errors.append(chain.error)
        return np.array(values)[:, None], later

    return Listed(*_through(arm, start, times, advance, to_the_last), sum(errors))


class Sampled(NamedTuple):
    """Runs that were followed to given times."""

    totals: Floats
    """By time, batch and column, how many runs are ON."""
    process: MarkovProcess
    """That of the last phase, which starts from where the runs are then."""
    events: float
    """Those that the runs took, or would have taken if none were cut short."""
    cut: int
    """How many runs were cut short at the limit of events, and count as they were then."""
    reached: float
    """The time up to which no run was cut short."""
    states: States
    """Where the runs are at the last time, if they were kept."""


def sampled_course(
    arm: Arm,
    start: StartDistribution,
    times: Floats,
    columns: Columns,
    runs: range,
    key: Sequence[int],
    limit: int,
    to_the_last: bool = False,
    keeps_states: bool = False,
) -> Sampled:
    """Follow these runs, each for at most so many events a phase. `key` is the seed and the stream."""
    events, is_cut, reached = 0.0, np.zeros(len(runs), bool), np.inf
    numbers, states = np.arange(runs.start, runs.stop), np.zeros((0, 0), np.uint8)

    def advance(
        process: MarkovProcess, own: Floats, number: int, goes_on: bool
    ) -> tuple[Floats, StartDistribution | None]:
        """Follow the runs through one phase."""
        nonlocal events, reached, states
        network = process.network
        are_together = len(own) == 1 and can_run_together(process, len(runs))
        # The last phase may go on in the engine of the long run, which takes the stream itself.
        own_key = key_of(key[0], Stream.PHASES * (number + 1) + key[1])
        turns = numbers - runs.start if number else numbers
        states = np.empty((len(runs) * (goes_on or keeps_states), process.rows), np.uint8)
        shares, steps = np.ones(len(runs)), are_together * (limit // 2)

        def work(part: slice, stop: Stop) -> Snapshots:
            some, totals = numbers[part], np.zeros((len(own), BATCHES, len(columns)))
            first, progress, taken = begun(process, own_key, some, turns[part], steps, own[0], stop)
            out = Snapshots(
                columns.astype(np.uint32), totals, first, shares[part], np.array([taken], float)
            )
            cell = Cell.of(network)
            run_in_time(
                network, network.general, cell, own_key, some, progress, own, limit, stop, out
            )
            states[part] = first[: len(states)]
            return out

        totals = np.zeros((len(own), BATCHES, len(columns)))
        are_short = limit <= limits.TIME_PILOT_EVENTS
        for out in in_blocks(
            work, process, len(runs), "Simulating in time", are_together, are_short
        ):
            totals, events = totals + out.totals, events + float(out.events[0])
        is_cut[shares < 1] = True
        if shares.min() < 1:
            tick = process.kinetics.scheme.tick
            reached = min(reached, arm.phases[number][0].begin + shares.min() * own[-1] * tick)
        later = (
            replace(StartDistribution.in_turn(states), missing=start.missing) if goes_on else None
        )
        return totals, later

    totals, process = _through(arm, start, times, advance, to_the_last)
    return Sampled(np.array(totals), process, events, int(is_cut.sum()), reached, states)
