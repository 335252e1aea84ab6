"""Does a fate survive other timing?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnrobust_parsers.network import Network

from ...model.loading import as_model
from ...support.randomness import Rng
from ..estimates import Value
from ..fates import limits as fate_limits
from ..fates.describing import results_of
from ..fates.probabilities.run_counts import affordable_runs
from ..fates.setup.compiling import CompiledProcess
from ..fates.stages import FateAnalysis
from ..markov_chain import Budget
from ..method import NotExact, exact_or_simulated
from ..options import FateOptions, PhenotypesLike, Stage, StartLike
from .adjoint import Adjoint
from .ratios import Estimates, estimated_sensitivities
from .results import Timing
from .retiming import check_has_rates, range_of_value, retimed, runs_a_draw


def timing(
    model: object,
    start: StartLike = None,
    phenotypes: PhenotypesLike = None,
    *,
    rng: Rng = 0,
    **options: Any,
) -> Timing:
    """Find how each phenotype hangs on every rate, and what it is under other rates and schemes.

    Parameters
    ----------
    model, start, phenotypes, rng
        As for `fates`.
    **options
        Any other of `fates`, such as `time` or `method`. The update is asynchronous.

    Returns
    -------
    Timing

    Raises
    ------
    ModelError, ValueError
        As for `fates`.

    Examples
    --------
    >>> found = timing({"A": "!B", "B": "!A"}, "off", ["A"])
    >>> found.sensitivities["A"]["B"]["up"].value, found.ranges["A"].under_rates
    (-0.25, 'fails')
    """
    given = FateOptions.of({"start": start, "phenotypes": phenotypes, "rng": rng, **options})
    given = replace(given, stages=Stage.MARKERS | Stage.FILE_TIME)
    check_has_rates(given)
    found = FateAnalysis.of(CompiledProcess.of(as_model(model), given))
    names = [*found.leading, *found.scores]
    others = retimed(found, names, runs_a_draw(found))
    result, decided = sensitivities_of(found, names)
    ranges = {
        name: range_of_value(
            one._replace(is_proven=one.is_proven or name in decided), name not in found.scores
        )
        for name, one in others.items()
    }
    return replace(result, ranges=ranges)


def sensitivities_of(found: FateAnalysis, names: Sequence[str]) -> tuple[Timing, list[str]]:
    """Return the timing without its ranges, and the names whose value the start alone decides."""
    options, (fates,) = found.options, results_of([found])
    readouts = [found.readouts[name] for name in names]
    result = Timing(sensitivities={}, method=fates.method, runs=None, ranges={}, fates=fates)
    process = found.compiled.process.observing([c for one in readouts for c in one.weights])
    if process.steps or process.kinetics.noise or not process.kinetics.scheme.is_local:
        return result, []
    weights, decided = np.zeros((len(process.columns), len(names))), list[str]()
    for place, one in enumerate(readouts):
        weights[list(one.weights), place] = list(one.weights.values())

    def exact() -> Estimates:
        if found.solution.runs:
            raise NotExact(fates.reason)
        adjoint = Adjoint(process, weights, Budget(2 * fate_limits.EXACT_BUDGET))
        values = adjoint.sensitivities()
        decided.extend(name for name, holds in zip(names, adjoint.is_decided, strict=True) if holds)
        return Estimates(values, np.zeros_like(values), None, True)

    def simulate() -> Estimates:
        nonlocal result
        runs = options.runs or fates.runs
        runs = runs or affordable_runs(process, fate_limits.EVENTS, fate_limits.MOST_RUNS)
        result, finals = replace(result, runs=runs), [one.value(found.solution) for one in readouts]
        return estimated_sensitivities(process, readouts, weights, finals, runs, options.seed)

    own, reason = exact_or_simulated(options.method, "the sensitivities", exact, simulate)
    rows = {node: found.compiled.row_of[node] for node in found.compiled.model.graph}
    sensitivities = {}
    for place, name in enumerate(names):
        # A rate that cannot act on a phenotype has no sensitivity, whatever the runs seem to show.
        acts = process.upstream_of(readouts[place].weights) - set(found.compiled.input_rows)
        sensitivities[name] = {
            node: {
                way: Value(float(own.values[place, row, k]), float(own.errors[place, row, k]))
                if row in acts
                else Value(0.0)
                for k, way in enumerate(("up", "down"))
            }
            for node, row in rows.items()
        }
    method = "simulated" if reason else "exact"
    result = replace(result, horizon=own.horizon, is_near_limit=own.is_near_limit, method=method)
    graph = found.compiled.model.graph
    races = {name: race for name, one in sensitivities.items() if (race := _race(one, graph))}
    return replace(result, sensitivities=sensitivities, races=races), decided


def _race(
    sensitivities: Mapping[str, Mapping[str, Value]], graph: Network
) -> tuple[tuple[str, str], ...]:
    """Return the strongest pair of opposite sensitivities, of two nodes with an edge between them."""
    pairs = (
        (round(min(gain.value, -loss.value), 9), (node, way), (rival, other))
        for node, both in sensitivities.items()
        for way, gain in both.items()
        if gain.is_clear and gain.value > 0
        for rival in dict.fromkeys([*graph.predecessors(node), *graph.successors(node)])
        for other, loss in sensitivities[rival].items()
        if loss.is_clear and loss.value < 0 and rival != node
    )
    best = max(pairs, key=lambda pair: pair[0], default=None)
    return best[1:] if best else ()
