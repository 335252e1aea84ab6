"""The outline of `bnrobust show`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from bnrobust_parsers.errors import listing
from bnrobust_parsers.stored import PriorityClass, RateCases

from ..model.inputs import environments_of
from ..model.model import Model
from ..wording.analysis import notes_on
from ..wording.rules import rule_text
from ..wording.values import counted, display_name, number
from ..workflows.contents import Contents
from .parts import Outline, Part

_RULE_WIDTH, _NAMES_IN_A_CELL = 400, 12


def outline(contents: Contents) -> Outline:
    """List what a file stores, under the options that use it, and then its rules."""
    model, nodes, stored = contents.model, contents.node_rows(), contents.model.stored
    inputs, readouts = [one["label"] for one in nodes if one["is_input"]], stored.readouts
    species = model.graph.graph.get("booleanized", {})
    facts = {
        "Inputs": inputs,
        "Read-outs": ["every node"]
        if len(readouts) == len(nodes)
        else [*map(model.label, readouts)],
        "Levels": [f"{name} (0 to {len(own)})" for name, own in species.items()],
    }
    answer = (
        f"{model.name} ({model.format}): {counted(len(nodes), 'node')}, {counted(len(inputs), 'input')}, "
        f"{counted(len(stored.starts), 'stored start')} and "
        f"{counted(len(stored.variants), 'stored variant')}."
    )
    part = Part("contents", "Contents", "What does the file hold?", answer)
    part.note(
        *(f"{title}: {', '.join(own)}" for title, own in facts.items() if own), *notes_on(model)
    )
    starts = {
        name + " (the default)" * (name == stored.default_start): _chances(model, own)
        for name, own in stored.starts.items()
    }
    variants = {name: _changes(model, own) for name, own in stored.variants.items()}
    for name in environments_of(model.graph):
        variants.setdefault(
            name, "An environment, which fixes the inputs as in the start of that name"
        )
    priorities = {name: _classes(own) for name, own in stored.priorities.items()}
    for title, heading, usable, refused in (
        ("Starts, for --start", "Chance of being ON", starts, stored.refused_starts),
        ("Phenotypes, for --phenotype", "Holds where", stored.phenotypes, {}),
        ("Variants, for --variant", "Changes", variants, stored.refused_variants),
        ("Priority classes, for --priorities", "By rank", priorities, stored.refused_priorities),
    ):
        rows = [
            *usable.items(),
            *((name, f"cannot be used: {why}") for name, why in refused.items()),
        ]
        part.table(title, ["Name", heading], rows, len(rows), wraps=True)
    rules = []
    for one in nodes:
        own, rates = model.graph.nodes[one["name"]], stored.rates.get(one["name"], ((), ()))
        rule = (
            one["rule"][:_RULE_WIDTH]
            if "alternatives" in own
            else rule_text(own["rule"], str, _RULE_WIDTH)
        )
        label, sizes = one["label"] * (one["label"] != one["name"]), ", ".join(map(_sizes, rates))
        rules.append(
            [one["name"], label, "input" if one["is_input"] else rule, sizes * bool(stored.rates)]
        )
    part.table("Rules", ["Node", "Label", "Rule", "Rates up, down"], rules, len(rules), wraps=True)
    return Outline(model.name, [part], "")


def _classes(classes: Iterable[PriorityClass]) -> str:
    return "; ".join(
        f"{one.rank}: {listing(dict.fromkeys((*one.rising, *one.falling)), 3)}"
        + " together" * one.is_synchronous
        for one in sorted(classes)
    )


def _chances(model: Model, chances: Mapping[str, float]) -> str:
    ranked = sorted(chances.items(), key=lambda one: -one[1])
    parts = (f"{model.label(node)} = {number(chance)}" for node, chance in ranked)
    return listing(parts, _NAMES_IN_A_CELL) or "all free"


def _changes(model: Model, changes: Iterable[tuple[str, object, str | None]]) -> str:
    def shown(name: str) -> str:
        return display_name(model.label(name) if name in model.graph else name)

    parts = (
        f"{shown(n)} = {value}" + (f" in {shown(to)}" if to else "") for n, value, to in changes
    )
    return ", ".join(parts) or "none"


def _sizes(cases: RateCases) -> str:
    return " or ".join(number(size) for size, _ in cases) or "1"
