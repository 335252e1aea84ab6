"""Solve a model again with its rates drawn at random and under each scheme, and judge what holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrobust_parsers.errors import ModelError

from ...support.progress import tracked
from ..compiled.rate_diagrams import RateDiagram
from ..estimates import CLEAR_ERRORS, ROUNDING, Bounded, Floats, Series, Value, probability
from ..fates import limits as fate_limits
from ..fates.probabilities.run_counts import affordable_runs, fixed
from ..fates.probabilities.solving import solve
from ..fates.setup.compiling import CompiledProcess
from ..fates.setup.process import MarkovProcess
from ..fates.stages import FateAnalysis
from ..method import Refusal
from ..native.network import observe_states
from ..options import FateOptions
from ..schemes import SCHEMES
from ..streams import Stream
from . import limits
from .results import TimingRange


class Retimed(NamedTuple):
    """One read-out under other timings. Models with the same rows and seed are paired."""

    draws: list[Series]
    by_scheme: dict[str, Series]
    is_proven: bool
    """Whether it is proven to be the same at all rates."""


def _with_factors(process: MarkovProcess, factors: Floats) -> MarkovProcess:
    def scaled(diagrams: Mapping[int, RateDiagram]) -> dict[int, RateDiagram]:
        return {
            row: one.scaled(row, *factors[row].tolist()) if any(one.leaves) else one
            for row, one in diagrams.items()
        }

    diagrams = tuple(scaled(dict(enumerate(process.kinetics.diagrams))).values())
    steps = (
        step._replace(edit=step.edit._replace(replaced=scaled(step.edit.replaced)))
        for step in process.steps
    )
    return replace(
        process, kinetics=replace(process.kinetics, diagrams=diagrams), steps=tuple(steps)
    )


def _under_each_scheme(compiled: CompiledProcess) -> Iterator[tuple[str, MarkovProcess]]:
    """Yield the process under each other scheme that the model and its changes can have."""
    for name in (name for name in SCHEMES if name not in ("asynchronous", "sdds")):
        own = replace(compiled.options, dynamics=name, start="random", rate_factors=None)  # type: ignore[arg-type]
        with suppress(ModelError):
            other = CompiledProcess.of(compiled.model, own, compiled.compiler.rows, is_variant=True)
            kinetics = replace(
                other.process.kinetics, observers=compiled.process.kinetics.observers
            )
            yield name, replace(other.process, kinetics=kinetics, start=compiled.process.start)


def check_has_rates(options: FateOptions) -> None:
    dynamics = "sdds" if options.sdds is not None else options.dynamics
    if dynamics not in (None, "asynchronous"):
        raise ValueError(f"timing begins from asynchronous update, and not from {dynamics}")


def runs_a_draw(found: FateAnalysis) -> int:
    bounds = limits.MOST_DRAW_RUNS, limits.FEWEST_DRAW_RUNS
    return affordable_runs(found.compiled.process, limits.DRAW_EVENTS, *bounds)


def retimed(found: FateAnalysis, names: Sequence[str], runs: int) -> dict[str, Retimed]:
    """Solve for these read-outs at each draw of the rates, and under each other scheme."""
    options = found.options
    readouts, given = {name: found.readouts[name] for name in names}, found.solution
    columns = [column for one in readouts.values() for column in one.weights]
    is_hard = given.runs or given.work > limits.MOST_DRAW_BUDGET
    budget = 0 if is_hard else fate_limits.BUDGET_OVER_WILD_TYPE * given.work
    budget = max(budget, fate_limits.LEAST_MUTANT_BUDGET)

    def solved(process: MarkovProcess, number: int, runs: int, budget: int) -> dict[str, Series]:
        own = replace(options, seed=options.seed + Stream.TIMING + number)
        solution, _ = solve("its timing", process, own, fixed(runs), (), columns, budget)
        return {name: one.series(solution) for name, one in readouts.items()}

    process, draws = found.compiled.process.observing(columns), []
    random = np.random.default_rng([options.seed, Stream.TIMING])
    for number in tracked(range(limits.DRAWS), "Drawing rates"):
        factors = limits.FACTOR ** random.uniform(-1, 1, (process.rows, 2))
        draws.append(solved(_with_factors(process, factors), number, runs, budget))
    by_scheme = {"asynchronous": {name: one.series(given) for name, one in readouts.items()}}
    for name, other in _under_each_scheme(found.compiled):
        with suppress(Refusal):
            by_scheme[name] = solved(
                other,
                -1,
                limits.SCHEME_RUNS * runs,
                4 * budget if is_hard else limits.SCHEME_BUDGET,
            )
    return {
        name: Retimed(
            [own[name] for own in draws],
            {scheme: own[name] for scheme, own in by_scheme.items()},
            all(_is_certain(found, column) for column in one.weights),
        )
        for name, one in readouts.items()
    }


def _is_certain(found: FateAnalysis, column: int) -> bool:
    """Tell whether a column is the same in all states that the cells can end in, at any rates."""
    solution = found.solution
    if solution.runs or not solution.ends:
        return column in solution.certain
    ends, network = solution.ends, found.ended.process.network
    states = np.concatenate([ends.states, *(one.states for one in ends.classes.values())])
    return not np.ptp(observe_states(network, states)[:, column])


def _net_of_error(draws: Sequence[Value]) -> Floats:
    """Move the draws towards their mean, until they vary only by what sampling does not explain."""
    values = np.array([one.value for one in draws])
    total, sampling = values.var(ddof=1), np.mean([one.standard_error**2 for one in draws])
    kept = np.sqrt(max(1 - sampling / total, 0)) if total and sampling else 1
    return np.asarray(values if kept == 1 else values.mean() + kept * (values - values.mean()))


def _range(
    own: Retimed, summary: Callable[[Value], Bounded], by_rates: str, by_schemes: str
) -> TimingRange:
    draws = [summary(one.summary()) for one in own.draws]
    moves = _net_of_error(draws) - [one.value for one in draws]
    lows, highs = np.array([one.bounds for one in draws]).T + moves
    lowest, highest = (summary(Value(float(end))).value for end in (lows.min(), highs.max()))
    return TimingRange(
        lowest=lowest,
        highest=highest,
        by_scheme={name: summary(one.summary()) for name, one in own.by_scheme.items()},
        under_rates=by_rates,
        under_schemes=by_schemes,
    )


def range_of_value(own: Retimed, is_share: bool) -> TimingRange:
    """Judge whether a value stays within the tolerance."""
    draws, given = [one.summary() for one in own.draws], own.by_scheme["asynchronous"]
    net = [
        Series(np.array([value]), 0, one.below, one.above)
        for value, one in zip(_net_of_error(draws), own.draws, strict=True)
    ]

    def verdict(others: Sequence[Series], errors: float) -> str:
        gaps = [(one - given).summary() for one in others]
        least = max(
            max(gap.bounds[0], -gap.bounds[1]) - errors * gap.standard_error for gap in gaps
        )
        most = max(
            max(gap.bounds[1], -gap.bounds[0]) + errors / 2 * gap.standard_error for gap in gaps
        )
        if least > limits.TOLERANCE:
            return "fails"
        return "observed" if most <= limits.TOLERANCE else "unclear"

    by_rates = "proven" if own.is_proven else verdict(net, 0)
    by_schemes = verdict(
        [one for one in own.by_scheme.values() if one is not given] or [given], CLEAR_ERRORS
    )
    by_schemes = by_schemes if len(own.by_scheme) > 1 else "unclear"
    return _range(own, probability if is_share else Bounded.of, by_rates, by_schemes)


def range_of_effect(before: Retimed, after: Retimed) -> TimingRange:
    """Judge whether a variant's effect keeps its sign. One that is exactly 0 must stay so."""
    changes = Retimed(
        [new - old for old, new in zip(before.draws, after.draws, strict=True)],
        {
            n: after.by_scheme[n] - old
            for n, old in before.by_scheme.items()
            if n in after.by_scheme
        },
        before.is_proven and after.is_proven,
    )

    def sign_of(series: Series) -> float | None:
        change = series.summary()
        is_zero = not change.standard_error and max(map(abs, change.bounds)) < ROUNDING
        return float(np.sign(change.value)) if change.is_clear else 0 if is_zero else None

    def verdict(others: Sequence[Series]) -> str:
        given, signs = sign_of(changes.by_scheme["asynchronous"]), set(map(sign_of, others))
        if len({given, *signs} - {None}) > 1:
            return "fails"
        return "unclear" if None in (given, *signs) or len(others) < 2 else "observed"

    by_rates = "proven" if changes.is_proven else verdict(changes.draws)
    return _range(changes, Bounded.of, by_rates, verdict(list(changes.by_scheme.values())))
