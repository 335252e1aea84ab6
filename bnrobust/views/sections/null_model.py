"""The view of a null model."""

from __future__ import annotations

from collections.abc import Mapping

from ...nulls.null_model import SURPRISING, NullModel, SampledStatistic
from ...report.report import Report
from ...wording.values import counted, in_words, number, with_error
from ..parts import Part

_LONG_RUN = {
    "coherence": "Coherence",
    "fragility": "Fragility",
    "attractor_count": "Attractor count",
}


def view(null: NullModel, _: Report | None) -> Part:
    """Set each measure beside that of the random networks, and then the four families side by side."""
    part = Part(
        "null-model", "Null model", "Is this surprising?", _answer(null), methods=["Null model:"]
    )
    sampled = {title: one for name, title in _LONG_RUN.items() if (one := getattr(null, name))}
    part.note(_long_run_in_words(null, sampled)).explain(_description(null))
    part.note("A random rule may ignore some of its node's regulators." * null.allow_idle)
    part.draw("null_model", "D(1) beside random networks", null)
    if null.canalizing_share:
        part.draw(
            "null_canalizing", "Canalizing rules", null, canalizing=True, function="null_model"
        )
    rows, beside, families = [], [], null.families.values()
    for name, title in {"derrida_1": "D(1)", "canalizing_share": "Canalizing share"}.items():
        if one := getattr(null, name):
            ends = " to ".join(map(number, one.interval))
            rows.append(
                [title, number(one.observed), number(one.expected), ends, number(one.p_value, 2)]
            )
            beside.append([title, *(number(getattr(own, name)) for own in families)])
    for name, title in _LONG_RUN.items():
        if one := sampled.get(title):
            ends = " to ".join(number(end, 3) for end in one.interval or ())
            value = with_error(one.observed, one.observed_error)
            rows.append([title, value, _mean(one), ends, number(one.p_value, 2)])
        if all(every := [getattr(own, name) for own in families]):
            beside += [
                [title, *map(_mean, every)],
                ["  p", *(number(own.p_value, 2) for own in every)],
            ]
    part.table("", ["", ">Model", ">Expected", ">95% of samples", ">p"], rows, range(len(rows)))
    title = "Expected, by what the random rules keep"
    headings = [f">{one.capitalize()}" for one in null.families]
    return part.table(title, ["", *headings], beside, range(len(beside)), stays=True)


def _mean(one: SampledStatistic) -> str:
    return (
        "unknown"
        if one.sample_mean is None
        else with_error(one.sample_mean, one.standard_error or 0)
    )


def _long_run_in_words(null: NullModel, sampled: Mapping[str, SampledStatistic]) -> str | None:
    """Say which measures of the long run stand out, and what so many networks can show."""
    if not (count := null.long_run_samples):
        return None
    told = [
        f"a {'lower' if one.p_lower < one.p_higher else 'higher'} {title.lower()}"
        for title, one in sampled.items()
        if one.p_value <= SURPRISING
    ]
    text = "Its long run does not clearly differ from theirs."
    if told:
        text = f"In the long run it has {in_words(told)} than they have."
    text += f" That is from {count:,} networks, {null.long_run_exact:,} of them exact, "
    text += f"so p is at least {min(2 / (count + 1), 1):.2g}."
    unknown = [
        f"{title.lower()} in {one.undecided:,}" for title, one in sampled.items() if one.undecided
    ]
    return (
        f"{text} What is unknown counts against the model: {in_words(unknown)}."
        if unknown
        else text
    )


def _answer(null: NullModel) -> str:
    one = null.derrida_1
    values = f"D(1) = {number(one.observed)}"
    expected = f"the {number(one.expected)} expected of random rules on the same wiring"
    if one.p_value > SURPRISING:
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
