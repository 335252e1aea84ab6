"""Is a model's robustness surprising? Set it beside random rules on the same wiring."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from bnrobust_parsers.errors import ModelError, quoted

from ..model.loading import as_model
from ..robustness.compiled import CompiledModel, CompiledNode, Inputs
from ..support.arguments import whole_number
from ..support.data import Row, Table, Tables, plain_data
from ..support.progress import task
from ..support.randomness import Rng, seed_from
from ..support.results import Section
from ..theory.counting import EXACT_CORE_WIDTH
from .drawing import Counts, draw_totals
from .families import Family, expectations

MAX_SAMPLES = 1_000_000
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
class NullModel(Section):
    """`wide_rules` have more than `max_regulators` regulators, and stay as they are in the samples.

    So do inputs and constants, which `canalizing_share` leaves out. It is None if there is no other.
    `allow_idle` says whether a random rule could ignore some of its regulators.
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

    _kind = "null_model"

    def _tables(self) -> Tables:
        return {"null_model": lambda: Table.of(self.rows())}

    def _network_measures(self) -> Row:
        return {"null_derrida_1": self.derrida_1.expected, "null_p_value": self.derrida_1.p_value}

    def rows(self) -> list[dict[str, Any]]:
        """One row a statistic."""
        rows = []
        for name in ("derrida_1", "canalizing_share"):
            if row := plain_data(getattr(self, name)):
                row["interval_low"], row["interval_high"] = row.pop("interval")
                rows.append(
                    {
                        "statistic": name,
                        **row,
                        "keep": " ".join(self.keep),
                        "samples": self.samples,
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
    """D(1) and the share of canalizing rules, beside those of random rules on the same wiring.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    keep : collection of str
        What a random rule shares with the real one: "bias" (its Hamming weight), "depth", or both.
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
    keep = {keep} if isinstance(keep, str) else set(keep)
    if not keep <= {"bias", "depth"}:
        raise ValueError(
            f"keep takes 'bias' and 'depth', not {sorted(keep - {'bias', 'depth'})[0]!r}"
        )
    samples, seed = whole_number("the number of samples", samples, 2, MAX_SAMPLES), seed_from(rng)
    compiled = CompiledModel(as_model(model), inputs)
    families: Counter[Family] = Counter()
    wide = []
    kept_exposure = compiled.noise_and_exposure(compiled.frozen)[1]
    rules = canalizing = kept_canalizing = 0
    for name, node in compiled.nodes.items():
        if node.update.structure is None:
            cause = f"null models need one rule a node, and {quoted(name)} is probabilistic"
            raise ModelError(cause, compiled.model.file)
        if node.is_input(name) or not node.update.signs:
            continue
        rules += 1
        canalizing += bool(node.update.structure.layers)
        if len(node.update.signs) > EXACT_CORE_WIDTH:
            wide.append(name)
            kept_canalizing += bool(node.update.structure.layers)
        else:
            families[_family_of(node, keep, compiled.frozen, allow_idle)] += 1
            kept_exposure -= node.exposure(compiled.frozen)
    flips, with_layers = _draw_networks(families, samples, seed)
    expected = [(count, *expectations(family)) for family, count in families.items()]
    nodes = len(compiled.counted)
    derrida_1 = _statistic(
        compiled.derrida_1(compiled.frozen),
        (kept_exposure + sum(count * exposure for count, exposure, _ in expected)) / nodes,
        kept_exposure / nodes,
        Fraction(2, nodes << EXACT_CORE_WIDTH),
        flips,
    )
    share = None
    if rules:
        chances = sum((count * chance for count, _, chance in expected), Fraction(kept_canalizing))
        observed, kept = Fraction(canalizing, rules), Fraction(kept_canalizing, rules)
        share = _statistic(observed, chances / rules, kept, Fraction(1, rules), with_layers)
    kinds, widest = tuple(sorted(keep)), EXACT_CORE_WIDTH
    return NullModel(
        kinds, inputs, samples, seed, widest, tuple(wide), derrida_1, share, allow_idle
    )


def _family_of(
    node: CompiledNode, keep: Collection[str], frozen: Collection[str], allow_idle: bool
) -> Family:
    update, n = node.update, len(node.update.signs)
    assert update.structure is not None
    depth = n - len(update.structure.core) if "depth" in keep else None
    weight = int(update.probability_on * 2**n) if "bias" in keep else None
    return Family(n, depth, weight, node.flippable(frozen).bit_count(), allow_idle)


def _draw_networks(families: Counter[Family], samples: int, seed: int) -> tuple[Counts, Counts]:
    """For each: the state pairs that flips part, as if in the widest tables, and the canalizing."""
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
    """A sample is `base` and so many units. Ties are found in those whole numbers."""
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
