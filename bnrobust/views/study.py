"""The summary that a batch opens with."""

from __future__ import annotations

from ..nulls.null_model import SURPRISING
from ..support.data import Row
from ..wording.analysis import TREATMENTS
from ..wording.values import counted, in_words, number, percent
from ..workflows.batching import Batch
from .parts import Part

_WIDEST_SHOWN = 6
_TITLES = {
    "derrida_1": "D(1)",
    "canalizing_share": "Canalizing share",
    "sdds_derrida_1": "SDDS D(1)",
    "sdds_derrida_0": "SDDS D(0), with no flip",
    "coherence": "Coherence",
    "fragility": "Fragility",
    "control_fragility": "Fragility with no flip",
    "attractor_count": "Attractors",
    "damage": "Damage",
    "damage_control": "Damage with no flip",
    "mean_canalizing_strength": "Canalizing strength",
    "mean_input_redundancy": "Redundancy, without idle regulators",
    "mean_effective_degree": "Effective degree",
    "fates_attractor_count": "Attractors of the fates",
}


def study_parts(batch: Batch) -> list[Part]:
    summary = batch.summary
    if not summary["models"]:
        return []
    parts = [_overview(batch, summary)]
    parts += [_canalization(batch, summary)] if summary["rules"] else []
    return parts + ([_null(batch, summary["null_model"])] if summary["null_model"] else [])


def _draw(part: Part, batch: Batch, shown: str, description: str) -> Part:
    return part.draw(f"study_{shown}", description, batch, shown, function="study")


def _overview(batch: Batch, summary: Row) -> Part:
    """Give the spread of D(1), and that of each section's measures."""
    keys, same = ("mean", "median", "min", "max"), summary["same_rules_as_another"]
    mean, median, least, most = (number(summary["derrida_1"][key]) for key in keys)
    answer = (
        f"Over {counted(summary['models'], 'model')}, with {TREATMENTS[batch.rows[0]['inputs']]}, D(1) has "
        f"a mean of {mean} and a median of {median}, and lies from {least} to {most}."
    )
    part = Part("study", "Summary", "How robust are these models?", answer)
    regimes = in_words([f"{n:,} {name}" for name, n in summary["regimes"].items() if n])
    twins = f"{same:,} of them have" if same else "None of them has"
    part.note(f"Over one step, that makes {regimes}. {twins} the same rules as another.")
    for name, exact in summary["exact"].items():
        subject = "fates are" if name == "fates" else "long run is"
        which = (
            "all of them"
            if exact == summary["models"]
            else f"{exact:,} of them, and estimated in the others"
        )
        part.note(f"The {subject} exact in {which}.")
    if summary["failed"]:
        part.note(f"{counted(summary['failed'], 'file')} could not be analyzed, as is said below.")
    rows = [
        [title, f"{one['models']:,}", *(number(one[key], 3) for key in keys)]
        for name, title in _TITLES.items()
        if name != "derrida_1" and (one := summary.get(name))
    ]
    part.table("", ["", ">Models", ">Mean", ">Median", ">Least", ">Most"], rows, len(rows))
    _draw(part, batch, "size", "D(1) against size")
    return (
        _draw(part, batch, "in_degree", "D(1) against mean in-degree")
        if "mean_in_degree" in summary
        else part
    )


def _pooled(rows: list[Row]) -> list[str]:
    """Return the number of rules, and their shares of canalizing and nested ones, each beside chance."""
    count = sum(one["rules"] for one in rows)
    cells = [f"{count:,}"]
    for kind in ("canalizing", "nested"):
        seen, chance = (
            sum(one["rules"] * one[key] for one in rows) / count
            for key in (kind, f"{kind}_by_chance")
        )
        cells += [percent(seen), percent(chance) if chance >= 1e-5 else "<0.001%"]
    return cells


def _canalization(batch: Batch, summary: Row) -> Part:
    """Set the shares of canalizing and nested rules beside those by chance."""
    every = summary["by_in_degree"]
    answer = (
        f"Of {counted(summary['rules'], 'rule')}, none has over two regulators, "
        "and so canalization says little."
    )
    if wide := [one for one in every if one["in_degree"] > 2]:
        rules = counted(sum(one["rules"] for one in wide), "rule")
        (*_, nested, chance) = _pooled(wide)
        answer = (
            f"Of the {rules} with three or more regulators, {nested} are nested canalizing, "
            f"against {chance} by chance."
        )
    part = Part("canalization", "Canalization", "How canalizing are their rules?", answer)
    structures = []
    part.details.append(
        "Chance is among the rules that depend on all their regulators. Inputs and constants are left out."
    )
    for one in summary["layer_structures"]:
        sizes = [
            *one["layer_sizes"].split(),
            *[f"core of {one['core_size']}"] * bool(one["core_size"]),
        ]
        structures.append([" > ".join(sizes), f"{one['rules']:,}"])
    if commonest := [f"{name} ({count})" for name, count in structures[:4]]:
        part.note(
            f"With two or more regulators, the commonest sizes of layers are {in_words(commonest)}."
        )
    groups = {str(one["in_degree"]): [one] for one in every if one["in_degree"] <= _WIDEST_SHOWN}
    groups["More"] = [one for one in every if one["in_degree"] > _WIDEST_SHOWN]
    headings = [">Regulators", ">Rules", ">Canalizing", ">By chance", ">Nested", ">By chance"]
    part.table("", headings, ([name, *_pooled(own)] for name, own in groups.items() if own))
    part.table("", ["Sizes of layers", ">Rules"], structures, folded=True)
    return _draw(part, batch, "depth", "Canalizing depth by in-degree")


def _null(batch: Batch, null: Row) -> Part:
    """Set each measure's mean beside that of the nulls."""
    own, kept = null["derrida_1"], " that keep " * bool(null["keep"]) + " and ".join(null["keep"])
    answer = f"The mean D(1) is {number(own['observed'])}, against {number(own['expected'])} for random rules"
    part = Part(
        "null-model", "Null model", "Is this surprising?", f"{answer} on the same wiring{kept}."
    )
    part.note(
        f"Lower and higher count the models with p ≤ {SURPRISING}, with no correction for their number "
        f"(seed {null['seed']}). A model is left out of a row if it or one of its nulls has no value."
    )
    rows, families = [], []
    for title, one in ((title, null[name]) for name, title in _TITLES.items() if name in null):
        means = (number(one[key], 3) for key in ("observed", "expected"))
        rows.append([title, str(one["models"]), *means, str(one["lower"]), str(one["higher"])])
        if len(one["families"]) == 4:
            families.append([title, *(number(mean, 3) for mean in one["families"].values())])
    part.table("", ["Mean", ">Models", ">Observed", ">Null", ">Lower", ">Higher"], rows)
    part.table("By what the random rules keep", ["", ">Free", ">Bias", ">Depth", ">Both"], families)
    return _draw(part, batch, "null", "D(1) against that of the nulls")
