"""Is a model's long run surprising? Compute it on random networks with the same wiring."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..dynamics.estimates import BATCHES, Value
from ..dynamics.long_run import limits
from ..dynamics.long_run.analysis import brief_long_run
from ..dynamics.long_run.results import LongRun
from ..dynamics.options import LongRunOptions
from ..model.model import Model
from ..robustness.compiled import CompiledModel
from ..support.progress import task
from .families import FAMILIES
from .networks import null_networks, null_tables
from .null_model import LONG_RUN_MEASURES, NullModel, SampledStatistic
from .small_networks import MOST_NODES, SmallNetworks

_MANY_SAMPLES, _FEW_SAMPLES = 199, 39
"""For small networks, and for others. With 39, a two-sided p-value can just reach 0.05."""
_TIE, _FEW_STEPS = 1e-9, 512


def with_long_run(
    null: NullModel, model: Model, observed: LongRun, options: LongRunOptions, samples: int | None
) -> NullModel:
    """Add the measures of the long run to a null model, and to each of its families that was asked for."""
    is_small = len(model.graph) <= MOST_NODES and observed.method == "exact"
    count = samples or (_MANY_SAMPLES if is_small else _FEW_SAMPLES)
    own = next(name for name, keep in FAMILIES.items() if keep == null.keep)
    families, exact = dict(null.families), 0
    for name in FAMILIES if null._has_each else [own]:
        drawing, runs = (count, FAMILIES[name], null.seed, null.allow_idle), []
        with task("Following random networks", count) as advance:
            for measures, is_exact in (_of_small if is_small else _of_any)(
                model, options, *drawing
            ):
                runs.append(measures)
                exact += is_exact and name == own
                advance(len(runs))
        statistics = {
            measure: None if value is None else _statistic(value, column)
            for measure, value, column in zip(
                LONG_RUN_MEASURES, _measures(observed), zip(*runs, strict=True), strict=True
            )
        }
        families[name] = replace(families[name], **statistics)  # type: ignore[arg-type]
    first = {measure: getattr(families[own], measure) for measure in LONG_RUN_MEASURES}
    return replace(null, families=families, long_run_samples=count, long_run_exact=exact, **first)


def _of_small(
    model: Model,
    options: LongRunOptions,
    count: int,
    keep: Sequence[str],
    seed: int,
    allow_idle: bool,
) -> Iterator[tuple[tuple[Value | None, ...], bool]]:
    compiled = CompiledModel(model, options.inputs)
    networks = SmallNetworks(compiled)
    for tables in null_tables(compiled, count, keep, seed, allow_idle):
        yield tuple(map(Value, networks.measures(tables))), True


def _of_any(
    model: Model,
    options: LongRunOptions,
    count: int,
    keep: Sequence[str],
    seed: int,
    allow_idle: bool,
) -> Iterator[tuple[tuple[Value | None, ...], bool]]:
    """Yield each random network's measures from the general engine, and whether they are exact."""
    budget = (
        limits.SMALL_NULL_BUDGET if len(model.graph) <= limits.SMALL_NULL else limits.NULL_BUDGET
    )
    options = replace(options, pairs=options.pairs or BATCHES)
    for number, one in enumerate(null_networks(model, count, keep, seed, allow_idle=allow_idle)):
        found = brief_long_run(
            one, replace(options, seed=options.seed + number), 0.25 / count, budget
        )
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
    """A sample with no value is not dropped. It counts against the model on both sides, as a tie does."""
    known = [one for one in samples if one is not None]
    unknown, (low, high) = len(samples) - len(known), observed.bounds
    lower = sum(one.bounds[0] <= high + _TIE for one in known)
    higher = sum(one.bounds[1] >= low - _TIE for one in known)
    p_lower, p_higher = ((1 + unknown + count) / (1 + len(samples)) for count in (lower, higher))
    values = np.array([one.value for one in known])
    mean = error = interval = None
    if not unknown:
        scale = float(values.max()) or 1.0
        mean, error = (
            float(values.mean()),
            scale * float((values / scale).std(ddof=1)) / len(values) ** 0.5,
        )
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
