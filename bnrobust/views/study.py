"""The summary that a batch opens with."""

from __future__ import annotations

from ..support.data import Row
from ..wording.analysis import TREATMENTS
from ..wording.values import counted, in_words, number, percent
from ..workflows.batching import Batch
from ..workflows.studies import SURPRISING
from .parts import Listing, Part, Picture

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


def _picture(batch: Batch, shown: str, description: str) -> Picture:
    return Picture(f"study_{shown}", description, (batch, shown), function="study")


def _overview(batch: Batch, summary: Row) -> Part:
    """Give the spread of D(1), and that of each section's measures."""
    own, count = summary["derrida_1"], summary["models"]
    regimes = in_words([f"{n:,} {name}" for name, n in summary["regimes"].items() if n])
    same = summary["same_rules_as_another"]
    notes = [
        f"Over one step, that makes {regimes}. {same or 'None'} of them "
        f"{'have' if same else 'has'} the same rules as another."
    ]
    notes += (
        f"The {name.replace('_', ' ')} {'are' if name == 'fates' else 'is'} exact in "
        f"{exact:,} of them, and else estimated."
        for name, exact in summary["exact"].items()
    )
    notes += [
        f"{counted(summary['failed'], 'file')} could not be analyzed, as is said below."
    ] * bool(summary["failed"])
    rows = [
        [
            title,
            f"{one['models']:,}",
            *(number(one[key], 3) for key in ("mean", "median", "min", "max")),
        ]
        for name, title in _TITLES.items()
        if name != "derrida_1" and (one := summary.get(name))
    ]
    return Part(
        "study",
        "Summary",
        "How robust are these models?",
        f"Over {counted(count, 'model')}, with {TREATMENTS[batch.rows[0]['inputs']]}, D(1) has a mean of "
        f"{number(own['mean'])} and a median of {number(own['median'])}, and lies from "
        f"{number(own['min'])} to {number(own['max'])}.",
        notes=notes,
        pictures=[
            _picture(batch, "size", "D(1) against size"),
            *[_picture(batch, "in_degree", "D(1) against mean in-degree")]
            * ("mean_in_degree" in summary),
        ],
        listings=[
            Listing("", ["", ">Models", ">Mean", ">Median", ">Least", ">Most"], rows, len(rows))
        ],
    )


def _canalization(batch: Batch, summary: Row) -> Part:
    """Set the shares of canalizing and nested rules beside those by chance."""
    every = summary["by_in_degree"]
    keys = ("canalizing", "canalizing_by_chance", "nested", "nested_by_chance")

    def pooled(own: list[Row]) -> list[float]:
        return [
            sum(one["rules"] * one[key] for one in own) / sum(one["rules"] for one in own)
            for key in keys
        ]

    def share(value: float) -> str:
        return percent(value) if value >= 1e-5 else "<0.001%"

    groups = {str(one["in_degree"]): [one] for one in every if one["in_degree"] <= _WIDEST_SHOWN}
    groups["More"] = [one for one in every if one["in_degree"] > _WIDEST_SHOWN]
    rows = [
        [name, f"{sum(one['rules'] for one in own):,}", percent(a), share(b), percent(c), share(d)]
        for name, own in groups.items()
        if own
        for a, b, c, d in [pooled(own)]
    ]
    answer = (
        f"Of {counted(summary['rules'], 'rule')}, none has over two regulators, and so "
        "canalization says little."
    )
    if wide := [one for one in every if one["in_degree"] > 2]:
        _, _, nested, chance = pooled(wide)
        answer = (
            f"Of the {counted(sum(one['rules'] for one in wide), 'rule')} with three or more regulators, "
            f"{percent(nested)} are nested canalizing, against {share(chance)} by chance."
        )
    structures = [
        [
            one["layer_sizes"].replace(" ", " > ")
            + f"{' > ' * bool(one['layer_sizes'])}core of {one['core_size']}"
            * bool(one["core_size"]),
            f"{one['rules']:,}",
        ]
        for one in summary["layer_structures"]
    ]
    commonest = in_words([f"{name} ({count})" for name, count in structures[:4]] or ["none"])
    return Part(
        "canalization",
        "Canalization",
        "How canalizing are their rules?",
        answer,
        notes=[f"With two or more regulators, the commonest sizes of layers are {commonest}."]
        * bool(structures),
        details=[
            "Chance is among the rules that depend on all their regulators. Inputs and "
            "constants are left out."
        ],
        pictures=[_picture(batch, "depth", "Canalizing depth by in-degree")],
        listings=[
            Listing(
                "",
                [">Regulators", ">Rules", ">Canalizing", ">By chance", ">Nested", ">By chance"],
                rows,
            ),
            Listing("", ["Sizes of layers", ">Rules"], structures, folded=True),
        ],
    )


def _null(batch: Batch, null: Row) -> Part:
    """Set each measure's mean beside that of the nulls."""
    tested = {title: null[name] for name, title in _TITLES.items() if name in null}
    rows = [
        [
            title,
            str(one["models"]),
            number(one["observed"], 3),
            number(one["expected"], 3),
            str(one["lower"]),
            str(one["higher"]),
        ]
        for title, one in tested.items()
    ]
    families = [
        [title, *(number(mean, 3) for mean in one["families"].values())]
        for title, one in tested.items()
        if len(one["families"]) == 4
    ]
    own, kept = null["derrida_1"], " that keep " * bool(null["keep"]) + " and ".join(null["keep"])
    return Part(
        "null-model",
        "Null model",
        "Is this surprising?",
        f"The mean D(1) is {number(own['observed'])}, against {number(own['expected'])} for "
        f"random rules on the same wiring{kept}.",
        notes=[
            f"Lower and higher count the models with p ≤ {SURPRISING}, with no correction for "
            f"their number (seed {null['seed']}). "
            "A model is left out of a row if it or one of its nulls has no value."
        ],
        pictures=[_picture(batch, "null", "D(1) against that of the nulls")],
        listings=[
            Listing("", ["Mean", ">Models", ">Observed", ">Null", ">Lower", ">Higher"], rows),
            Listing(
                "By what the random rules keep", ["", ">Free", ">Bias", ">Depth", ">Both"], families
            ),
        ],
    )
