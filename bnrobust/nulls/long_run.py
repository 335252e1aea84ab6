"""Is a model's long run surprising? Compute it on random networks with the same wiring."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..dynamics.estimates import BATCHES, Value
from ..dynamics.long_run import limits
from ..dynamics.long_run.analysis import brief_long_run
from ..dynamics.long_run.results import LongRun
from ..dynamics.options import LongRunOptions
from ..model.model import Model
from ..robustness.compiled import CompiledModel
from ..support.progress import tracked
from .families import FAMILIES
from .networks import null_networks, null_tables
from .null_model import LONG_RUN_MEASURES, NullModel, SampledStatistic
from .small_networks import MOST_NODES, measures_of_small

_MANY_SAMPLES, _NODES_FOR_MANY, _FEW_SAMPLES = 199, 18, 39
"""For networks of up to so many nodes, and for others. With 39, a two-sided p-value can just reach 0.05."""
_TIE, _FEW_STEPS = 1e-9, 512
_FEW_BATCHES = 8
"""The few pairs of a random network then fill their blocks. Its own errors are not used."""


def with_long_run(
    null: NullModel, model: Model, observed: LongRun, options: LongRunOptions, samples: int | None
) -> NullModel:
    """Add the measures of the long run to a null model, and to each of its families that was asked for."""
    is_small = len(model.graph) <= MOST_NODES and observed.method == "exact"
    has_many = is_small and len(model.graph) <= _NODES_FOR_MANY
    count = samples or (_MANY_SAMPLES if has_many else _FEW_SAMPLES)
    compiled = CompiledModel(model, options.inputs)
    own = next(name for name, keep in FAMILIES.items() if keep == null.keep)
    families, exact = dict(null.families), 0
    for name in FAMILIES if null._has_each else [own]:
        keep, runs = FAMILIES[name], []
        each: Iterator[tuple[tuple[Value | None, ...], bool]]
        if is_small:
            tables = null_tables(compiled, count, keep, null.seed, null.allow_idle)
            each = (
                (tuple(map(Value, one.tolist())), True)
                for one in measures_of_small(compiled, tables)
            )
        else:
            networks = null_networks(model, count, keep, null.seed, allow_idle=null.allow_idle)
            each = _by_the_engine(networks, count, options)
        for measures, is_exact in tracked(each, "Following random networks", count):
            runs.append(measures)
            exact += is_exact and name == own
        statistics = {
            measure: None if value is None else _statistic(value, column)
            for measure, value, column in zip(
                LONG_RUN_MEASURES, _measures(observed), zip(*runs, strict=True), strict=True
            )
        }
        families[name] = replace(families[name], **statistics)  # type: ignore[arg-type]
    first = {measure: getattr(families[own], measure) for measure in LONG_RUN_MEASURES}
    return replace(null, families=families, long_run_samples=count, long_run_exact=exact, **first)


def _by_the_engine(
    networks: Iterable[Model], count: int, options: LongRunOptions
) -> Iterator[tuple[tuple[Value | None, ...], bool]]:
    """Yield each of so many networks' measures, and whether they are exact."""
    options = replace(options, batches=_FEW_BATCHES, pairs=options.pairs or BATCHES)
    for number, one in enumerate(networks):
        is_small = len(one.graph) <= limits.SMALL_NULL
        budget = limits.SMALL_NULL_BUDGET if is_small else limits.NULL_BUDGET
        own = replace(options, seed=options.seed + number)
        found = brief_long_run(one, own, 0.25 / count, budget)
        if found.coherence is None:
            # The mean is lost already, and the cycles of such networks would take most of the time.
            options = replace(options, steps=min(found.steps or _FEW_STEPS, _FEW_STEPS))
        yield _measures(found), found.method == "exact"


def _measures(run: LongRun) -> tuple[Value | None, ...]:
    count = run.attractor_count
    return (
        run.coherence,
        run.fragility,
        None if count is None else Value(float(min(count, 10**300))),
    )


def _statistic(observed: Value, samples: Sequence[Value | None]) -> SampledStatistic:
    """Set a value beside its samples. One with no value counts against it on both sides, as a tie does."""
    known = [one for one in samples if one is not None]
    unknown, (low, high) = len(samples) - len(known), observed.bounds
    lower = sum(one.bounds[0] <= high + _TIE for one in known)
    higher = sum(one.bounds[1] >= low - _TIE for one in known)
    p_lower, p_higher = ((1 + unknown + count) / (1 + len(samples)) for count in (lower, higher))
    values = np.array([one.value for one in known])
    mean = error = interval = None
    if not unknown:
        scale = float(values.max()) or 1.0
        mean = float(values.mean())
        error = scale * float((values / scale).std(ddof=1)) / len(values) ** 0.5
        interval = tuple(np.quantile(values, [0.025, 0.975]).tolist())
    return SampledStatistic(
        observed.value,
        observed.standard_error,
        mean,
        error,
        interval,
        min(1.0, 2 * min(p_lower, p_higher)),
        p_lower,
        p_higher,
        unknown,
    )
