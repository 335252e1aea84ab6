"""The view of a null model."""

from __future__ import annotations

from collections.abc import Mapping

from ...nulls.null_model import NullModel, SampledStatistic
from ...report.report import Report
from ...wording.values import counted, in_words, number, with_error
from ..parts import Listing, Part, Picture

_SURPRISING = 0.05
_LONG_RUN = {
    "coherence": "Coherence",
    "fragility": "Fragility",
    "attractor_count": "Attractor count",
}


def view(null: NullModel, report: Report | None) -> Part:
    named = {"D(1)": null.derrida_1, "Canalizing share": null.canalizing_share}
    rows = [
        [
            name,
            number(one.observed),
            number(one.expected),
            " to ".join(map(number, one.interval)),
            number(one.p_value, 2),
        ]
        for name, one in named.items()
        if one is not None
    ]
    sampled = {title: one for name, title in _LONG_RUN.items() if (one := getattr(null, name))}
    rows += (
        [
            title,
            with_error(one.observed, one.observed_error),
            _mean(one),
            " to ".join(number(end, 3) for end in one.interval or ()),
            number(one.p_value, 2),
        ]
        for title, one in sampled.items()
    )
    families = list(null.families.values())
    beside = [["D(1)", *(number(one.derrida_1) for one in families)]]
    beside += [["Canalizing share", *(number(one.canalizing_share) for one in families)]] * bool(
        null.canalizing_share
    )
    for name, title in _LONG_RUN.items():
        own = [getattr(one, name) for one in families]
        beside += (
            [[title, *map(_mean, own)], ["  p", *(number(one.p_value, 2) for one in own)]]
            if all(own)
            else []
        )
    pictures = [Picture("null_model", "D(1) beside random networks", (null,))]
    if null.canalizing_share:
        share = {"canalizing": True}
        pictures.append(
            Picture("null_canalizing", "Canalizing rules", (null,), share, function="null_model")
        )
    return Part(
        "null-model",
        "Null model",
        "Is this surprising?",
        _answer(null),
        notes=[
            *_long_run_notes(null, sampled),
            *["A random rule may ignore some of its node's regulators."] * null.allow_idle,
        ],
        details=[_description(null)],
        pictures=pictures,
        listings=[
            Listing("", ["", ">Model", ">Expected", ">95% of samples", ">p"], rows),
            Listing(
                "Expected, by what the random rules keep",
                ["", *(f">{name.capitalize()}" for name in null.families)],
                beside * bool(families),
            ),
        ],
        methods=f"Null model: {_description(null)}",
    )


def _mean(one: SampledStatistic) -> str:
    return (
        "unknown"
        if one.sample_mean is None
        else with_error(one.sample_mean, one.standard_error or 0)
    )


def _long_run_notes(null: NullModel, sampled: Mapping[str, SampledStatistic]) -> list[str]:
    """Say which measures of the long run stand out, and what so many networks can show."""
    if not (count := null.long_run_samples):
        return []
    told = [
        f"a {'lower' if one.p_lower < one.p_higher else 'higher'} {title.lower()}"
        for title, one in sampled.items()
        if one.p_value <= _SURPRISING
    ]
    text = (
        f"In the long run it has {in_words(told)} than they have."
        if told
        else "This test does not tell its long run from theirs."
    )
    text += (
        f" That is from {count:,} networks, {null.long_run_exact:,} of them exact, so p is at "
        f"least {min(2 / (count + 1), 1):.2g}."
    )
    unknown = [
        f"{title.lower()} in {one.undecided:,}" for title, one in sampled.items() if one.undecided
    ]
    return [
        text + f" What is unknown counts against the model: {in_words(unknown)}."
        if unknown
        else text
    ]


def _answer(null: NullModel) -> str:
    one = null.derrida_1
    values = f"D(1) = {number(one.observed)}"
    expected = f"the {number(one.expected)} expected of random rules on the same wiring"
    if one.p_value > _SURPRISING:
        return (
            f"Not by this test: {values} is not told apart from {expected} (p = {one.p_value:.2g})."
        )
    side = "below" if one.observed < one.expected else "above"
    beyond = ", and beyond every sample" * (min(one.p_lower, one.p_higher) * null.samples < 1)
    return f"Yes: {values} is {side} {expected}{beyond} (p = {one.p_value:.2g})."


def _description(null: NullModel) -> str:
    regulators = "may ignore some of" if null.allow_idle else "depends on every one of"
    kept = f", and has the same {' and '.join(null.keep)}" * bool(null.keep)
    text = (
        f"A random rule {regulators} its node's regulators{kept}. The expectation is exact; the "
        f"interval and the two-sided p-value are estimates from {null.samples:,} networks "
        f"(seed {null.seed})."
    )
    if null.wide_rules:
        wide = counted(len(null.wide_rules), "rule")
        text += f" {wide} of more than {null.max_regulators} regulators stayed as in the model."
    return text
