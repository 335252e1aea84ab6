"""Is a model's robustness surprising? Set it beside random rules on the same wiring."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

import numpy as np

from ..model.loading import as_model
from ..robustness.compiled import CompiledModel, Inputs
from ..support.arguments import whole_number
from ..support.data import Row, Table, Tables, plain_data
from ..support.progress import task
from ..support.randomness import Rng, seed_from
from ..support.results import Section
from ..theory.counting import EXACT_CORE_WIDTH
from .drawing import Counts, draw_totals
from .families import FAMILIES, Family, checked_keep, drawn_nodes, expectations, family_of
from .networks import MAX_SAMPLES

LONG_RUN_MEASURES = ("coherence", "fragility", "attractor_count")
SURPRISING = 0.05
"""A report calls a p-value up to this surprising."""
MAX_RULES_DRAWN = 2_000_000_000


@dataclass(frozen=True, slots=True)
class NullStatistic:
    """`observed` and `expected` are exact. The rest is estimated from the sampled networks.

    `interval` holds their central 95%. Each p-value is (1 + the samples at least as extreme) /
    (1 + the samples), and the two-sided `p_value` is twice the smaller one.
    """

    observed: float
    expected: float
    sample_mean: float
    standard_error: float
    interval: tuple[float, float]
    p_value: float
    p_lower: float
    p_higher: float


@dataclass(frozen=True, slots=True)
class SampledStatistic:
    """A measure of the long run, which has no exact expectation. The rest is as in `NullStatistic`.

    In so many `undecided` samples it is unknown. Those count against the model, and leave no mean.
    """

    observed: float
    observed_error: float
    sample_mean: float | None
    standard_error: float | None
    interval: tuple[float, ...] | None
    p_value: float
    p_lower: float
    p_higher: float
    undecided: int


@dataclass(frozen=True, slots=True)
class NullFamily:
    """The exact expectations in one family of random rules, and its long run if that was sampled."""

    derrida_1: float
    canalizing_share: float | None
    coherence: SampledStatistic | None = None
    fragility: SampledStatistic | None = None
    attractor_count: SampledStatistic | None = None


@dataclass(frozen=True, slots=True)
class NullModel(Section):
    """`wide_rules` have more than `max_regulators` regulators, and stay as they are in the samples.

    So do inputs and constants, which `canalizing_share` leaves out. It is None if there is no other.
    `allow_idle` says whether a random rule could ignore some of its regulators. `families` has
    "free", "bias", "depth" and "both" side by side. Beside a report's long run, its three measures come
    from `long_run_samples` networks, of which `long_run_exact` were solved exactly.
    """

    keep: tuple[str, ...]
    inputs: str
    samples: int
    seed: int
    max_regulators: int
    wide_rules: tuple[str, ...]
    derrida_1: NullStatistic
    canalizing_share: NullStatistic | None
    allow_idle: bool = False
    families: Mapping[str, NullFamily] = field(default_factory=dict, repr=False)
    coherence: SampledStatistic | None = None
    fragility: SampledStatistic | None = None
    attractor_count: SampledStatistic | None = None
    long_run_samples: int = 0
    long_run_exact: int = 0
    _has_each: bool = field(default=False, repr=False)

    _kind = "null_model"

    def _tables(self) -> Tables:
        return {"null_model": lambda: Table.of(self.rows())}

    def _network_measures(self) -> Row:
        """Return the columns that the null model adds to a batch's row."""
        row: Row = {
            "null_derrida_1": self.derrida_1.expected,
            "null_p_value": self.derrida_1.p_value,
        }
        row |= {f"null_derrida_1_{name}": one.derrida_1 for name, one in self.families.items()}
        share = self.canalizing_share
        row |= {
            "canalizing_share": share and share.observed,
            "null_canalizing_share": share and share.expected,
        }
        row["null_canalizing_p_value"] = share and share.p_value
        for name in LONG_RUN_MEASURES if self.long_run_samples else ():
            one = getattr(self, name)
            row |= {
                f"null_{name}": one and one.sample_mean,
                f"null_{name}_p_value": one and one.p_value,
            }
            for family, own in self.families.items() if self._has_each else ():
                row[f"null_{name}_{family}"] = (one := getattr(own, name)) and one.sample_mean
        return row | {
            "null_keep": " ".join(self.keep),
            "null_samples": self.samples,
            "null_seed": self.seed,
        }

    def rows(self) -> list[dict[str, Any]]:
        """Return one row a statistic."""
        rows = []
        for name in ("derrida_1", "canalizing_share", *LONG_RUN_MEASURES):
            if own := plain_data(getattr(self, name)):
                row = {one.name: own.get(one.name) for one in fields(NullStatistic)}
                row["interval_low"], row["interval_high"] = row.pop("interval") or (None, None)
                rows.append(
                    {
                        "statistic": name,
                        **row,
                        "keep": " ".join(self.keep),
                        "samples": self.long_run_samples
                        if name in LONG_RUN_MEASURES
                        else self.samples,
                        "seed": self.seed,
                        "allow_idle": self.allow_idle,
                    }
                )
        return rows


def null_model(
    model: object,
    keep: Collection[str] = (),
    *,
    samples: int = 999,
    inputs: Inputs = "hold",
    allow_idle: bool = False,
    rng: Rng = None,
) -> NullModel:
    """Set D(1) and the share of canalizing rules beside those of random rules on the same wiring.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    keep : collection of str
        What a random rule shares with the real one: "bias" (its Hamming weight), "depth", or both.
        With "each" it shares nothing, and a report's long run is sampled in all four families.
    samples : int
        How many random networks to draw.
    inputs : {"hold", "exclude"}
        As for `analyze`.
    allow_idle : bool
        Draw from all truth tables on a node's essential regulators, and not only from those that
        depend on each.
    rng : int, numpy.random.Generator or None
        The seed.

    Returns
    -------
    NullModel

    Examples
    --------
    >>> result = null_model({"A": "B & C", "B": "A | C", "C": "A & !B"}, keep=["bias"], rng=1)
    >>> result.derrida_1.observed, result.derrida_1.expected
    (1.0, 1.0)
    """
    keep = checked_keep(keep, ("bias", "depth", "each"))
    if (has_each := "each" in keep) and len(keep) > 1:
        raise ValueError("keep takes 'each' alone, as that stands for all four families")
    samples, seed = whole_number("the number of samples", samples, 2, MAX_SAMPLES), seed_from(rng)
    compiled, kinds = CompiledModel(as_model(model), inputs), tuple(sorted(keep - {"each"}))
    (drawn, wide), frozen, nodes = drawn_nodes(compiled), compiled.frozen, len(compiled.counted)
    kept_exposure = compiled.noise_and_exposure(frozen)[1] - sum(
        one.exposure(frozen) for one in drawn.values()
    )
    canalizing, kept_canalizing = (
        sum(
            bool(own and own.layers)
            for own in (compiled.nodes[name].update.structure for name in names)
        )
        for names in ([*drawn, *wide], wide)
    )
    rules = len(drawn) + len(wide)

    def families_of(kept: Collection[str]) -> Counter[Family]:
        return Counter(family_of(node, kept, frozen, allow_idle) for node in drawn.values())

    def expected(kept: Collection[str]) -> tuple[Fraction, Fraction]:
        """Return the mean D(1) and the mean share of canalizing rules."""
        means = [(count, *expectations(family)) for family, count in families_of(kept).items()]
        chances = sum((count * chance for count, _, chance in means), Fraction(kept_canalizing))
        return (
            kept_exposure + sum(n * exposure for n, exposure, _ in means)
        ) / nodes, chances / max(rules, 1)

    means = {kept: expected(kept) for kept in FAMILIES.values()}
    flips, with_layers = _draw_networks(families_of(kinds), samples, seed)
    unit = Fraction(2, nodes << EXACT_CORE_WIDTH)
    derrida_1 = _statistic(
        compiled.derrida_1(frozen), means[kinds][0], kept_exposure / nodes, unit, flips
    )
    share = None
    if rules:
        observed, base = Fraction(canalizing, rules), Fraction(kept_canalizing, rules)
        share = _statistic(observed, means[kinds][1], base, Fraction(1, rules), with_layers)
    families = {
        name: NullFamily(float(means[kept][0]), float(means[kept][1]) if rules else None)
        for name, kept in FAMILIES.items()
    }
    own = kinds, inputs, samples, seed, EXACT_CORE_WIDTH, tuple(wide), derrida_1, share, allow_idle
    return NullModel(*own, families, _has_each=has_each)


def _draw_networks(families: Counter[Family], samples: int, seed: int) -> tuple[Counts, Counts]:
    """Count each network's state pairs that flips part, as if in the widest tables, and canalizing rules."""
    if families.total() * samples > MAX_RULES_DRAWN:
        raise ValueError(f"so many samples pass the limit of {MAX_RULES_DRAWN:,} random rules")
    random, done = np.random.default_rng(seed), 0
    flips, canalizing = np.zeros((2, samples), np.int64)
    with task("Drawing random networks", families.total()) as advance:
        for family, count in families.items():
            own_flips, own_canalizing = draw_totals(family, count, samples, random)
            flips += own_flips << EXACT_CORE_WIDTH - family.n
            canalizing += own_canalizing
            advance(done := done + count)
    return flips, canalizing


def _statistic(
    observed: Fraction, expected: Fraction, base: Fraction, unit: Fraction, counts: Counts
) -> NullStatistic:
    """Set a value beside samples that are `base` and so many units. Whole numbers make ties exact."""
    own, values = int((observed - base) / unit), float(base) + float(unit) * counts
    lower = (1 + int((counts <= own).sum())) / (1 + len(counts))
    higher = (1 + int((counts >= own).sum())) / (1 + len(counts))
    low, high = np.quantile(values, [0.025, 0.975]).tolist()
    return NullStatistic(
        observed=float(observed),
        expected=float(expected),
        sample_mean=float(values.mean()),
        standard_error=float(unit) * float(counts.std(ddof=1)) / len(counts) ** 0.5,
        interval=(low, high),
        p_value=min(1.0, 2 * min(lower, higher)),
        p_lower=lower,
        p_higher=higher,
    )
