"""The phenotypes and scores over time, and when each is half-way to its final value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count

import numpy as np

from ...estimates import UNSEEN_EVENTS, Floats, Value
from ...markov_chain import Budget, StepReadings
from ...method import NotExact
from ...options import FateOptions
from ...streams import Stream
from .. import limits
from ..probabilities.mixtures import exactly_at, pilot_in_time, sampled_at
from ..results import TimeCourse
from ..setup.ends import Solution
from ..setup.process import MarkovProcess
from ..setup.scores import Readout
from .half_times import Curve, half_times


class Course:
    """Some read-outs of one process, with their final values: at its time, or in the long run."""

    def __init__(
        self,
        process: MarkovProcess,
        readouts: Mapping[str, Readout],
        final: Mapping[str, Value],
        options: FateOptions,
    ) -> None:
        columns = list(dict.fromkeys(c for one in readouts.values() for c in one.weights))
        self._process, self._columns = process.observing(columns), np.array(columns, np.int64)
        self._readouts = {
            name: one._replace(weights={columns.index(c): w for c, w in one.weights.items()})
            for name, one in readouts.items()
        }
        self._final, self._options = {name: final[name] for name in readouts}, options
        self._may_be_exact = options.method != "simulate"

    def _solutions(
        self,
        times: Floats,
        runs: int,
        stream: int,
        work: int,
        known: Sequence[dict[int, StepReadings]] = (),
    ) -> list[Solution]:
        """Solve the process at these times: exactly if that takes no more work, and else by runs."""
        solutions, key = None, (self._options.seed, Stream.TIME_COURSE + stream)
        is_asked = self._options.method == "exact" or self._options.times is not None
        with suppress(NotExact):
            if self._may_be_exact:
                budget = Budget(limits.EXACT_BUDGET if is_asked else work)
                solutions = exactly_at(self._process, times, self._columns, budget, known)
        self._may_be_exact = solutions is not None
        return solutions or sampled_at(self._process, times, self._columns, runs, key)

    def _at(
        self, times: Floats, runs: int, stream: int, work: int = limits.COURSE_BUDGET
    ) -> tuple[dict[str, list[Value]], int]:
        """Return each read-out at the times, and the number of runs, which is 0 if they are exact."""
        solutions = self._solutions(times, runs, stream, work)
        values: dict[str, list[Value]] = {
            name: [one.value(solution) for solution in solutions]
            for name, one in self._readouts.items()
        }
        return values, solutions[0].runs

    def _spans(self) -> Floats:
        """Return the spans that a course may have, from the time of a typical rate."""
        process, scheme = self._process, self._process.kinetics.scheme
        rates = [rate for one in process.kinetics.diagrams for rate in one.leaves if rate]
        typical = np.median(np.clip(rates, 1e-300, 1e300)) if rates and scheme.is_continuous else 1
        return np.asarray(
            scheme.tick * 10.0 ** round(-np.log10(typical)) * np.array(limits.COURSE_SPANS)
        )

    def _affordable(self, span: float) -> float:
        """Return the span, or a shorter one if runs would take too many events to get there."""
        most = limits.COURSE_EVENTS + limits.COURSE_EVENTS_A_NODE * self._process.rows
        events, reached = pilot_in_time(self._process, np.array([span]))
        if events <= most * len(self._process.arms):
            return span
        return float(f"{max(min(span * most / events, reached), 1e-300):.1g}")

    def _runs_to(self, time: float) -> tuple[int, float]:
        """Return how many runs a course up to that time gets, and the events of each."""
        options = self._options
        events = pilot_in_time(self._process, np.array([time]))[0] + self._process.rows
        most = limits.COURSE_RUNS if options.times is None else limits.ASKED_COURSE_RUNS
        runs = np.clip(most * limits.COURSE_EVENTS_A_RUN // events, limits.FEWEST_COURSE_RUNS, most)
        return options.runs if options.times is not None and options.runs else int(runs), events

    def span(self) -> float:
        """Return the process's time, or else one by which it is near its final values, if affordable."""
        process = self._process
        if process.time is not None:
            return process.time
        last_step = max((step.time for step in process.steps), default=0.0)
        for span in (last_step + self._spans()).tolist():
            if (shorter := self._affordable(span)) != span:
                return shorter
            values, _ = self._at(np.array([span / 2]), limits.FEWEST_COURSE_RUNS, 0)
            if all(_is_near(values[name][0], final) for name, final in self._final.items()):
                break
        return float(span)

    def over(self, span: float) -> TimeCourse:
        """Return the course at the times of the options, or else over the span."""
        scheme = self._process.kinetics.scheme
        times = np.linspace(0, span, limits.COURSE_POINTS + 1)
        if not scheme.is_continuous:
            times = np.unique((times / scheme.tick).round()) * scheme.tick
        runs, events = self._runs_to(times[-1])
        times = np.array(self._options.times) if isinstance(self._options.times, tuple) else times
        # A time that runs cannot reach was solved exactly, and so must its course be.
        is_far = runs * events > limits.EVENTS_WORTH_A_WARNING / 10
        self._may_be_exact |= is_far and self._options.method != "simulate"
        work = 2 * limits.EXACT_BUDGET if is_far else limits.COURSE_BUDGET
        values, done = self._at(times, runs, 1, work)
        return TimeCourse(
            tuple(times.tolist()),
            {name: tuple(one.value for one in own) for name, own in values.items()},
            {name: tuple(one.standard_error for one in own) for name, own in values.items()},
            done,
        )

    def half_times(self) -> dict[str, Value]:
        """Return when each read-out first gets half-way, as far as runs can be followed."""
        known = [dict[int, StepReadings]() for _ in self._process.arms]

        def curves_at(times: Floats) -> dict[str, Curve]:
            solutions = self._solutions(
                times, self._runs_to(times[-1])[0], 1, limits.HALF_TIME_BUDGET, known
            )
            return {name: _curve(one, solutions) for name, one in self._readouts.items()}

        # The early times may be within the budget, where the whole course was not.
        is_exact = not any(one.standard_error for one in self._final.values())
        self._may_be_exact |= is_exact and self._options.method != "simulate"
        return half_times(self._process, curves_at, self._final, self._horizons())

    def first_value(self, name: str) -> Value:
        return self._at(np.zeros(1), limits.COURSE_RUNS, 1)[0][name][0]

    def _horizons(self) -> Iterator[float]:
        """Yield ever later times, up to the process's own or to many waits of its slowest rate."""
        process, horizon = self._process, float(self._spans()[0])
        every = [own.kinetics for arm in process.arms for _, own in arm.phases]
        rates = [rate for own in every for one in own.diagrams for rate in (*one.leaves, own.noise)]
        last_step = max((step.time for step in process.steps), default=0.0)
        slowest = min(filter(None, rates), default=1) / process.kinetics.scheme.tick
        end = min(last_step + limits.COURSE_SPANS[-1] / slowest, 1e290)
        end = end if process.time is None else process.time
        if not (scheme := process.kinetics.scheme).is_continuous:
            end = min(end, limits.HALF_TIME_MOST_ROUNDS * scheme.tick)
        for stage in count():
            reached = self._affordable(min(horizon, end))
            yield min(reached, end)
            if reached != horizon:
                return
            # Rates may lie hundreds of powers of ten apart, so the steps themselves grow.
            horizon *= float(limits.HORIZON_GROWTH) ** 2 ** min(max(stage - 1, 0), 8)


def _curve(readout: Readout, solutions: Sequence[Solution]) -> Curve:
    """Return a read-out in each solution. This is `Readout.value` for thousands of times at once."""
    columns, weights = list(readout.weights), np.array(list(readout.weights.values()))
    batches, size = np.array([one.batches[:, columns] for one in solutions]) @ weights, abs(weights)
    if not solutions[0].runs:
        rounding = np.full(len(batches), solutions[0].rounding * size.sum())
        return Curve(batches[:, 0], np.zeros(len(batches)), rounding)
    errors = batches.std(axis=1, ddof=1) / np.sqrt(batches.shape[1])
    margins = np.array([one.margins for one in solutions])[:, :, columns].max(axis=1) @ size
    least = UNSEEN_EVENTS / solutions[0].cells * size.max()
    return Curve(batches.mean(axis=1), np.maximum(errors, least), margins)


def _is_near(value: Value, final: Value) -> bool:
    return abs(value.value - final.value) <= limits.COURSE_NEAR + 3 * value.standard_error
