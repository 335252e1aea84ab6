"""Likely mistakes that only the logic of the rules can show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from bnrobust_parsers.errors import MAX_REPORTED, ModelError, Notice, quoted

from ..function.compiling import constant_value
from ..model.model import Model
from .compiled import about_rule
from .nodes import NodeReport

_BOOLEANIZED = Notice(
    "The model is Booleanized: its one-step and long-run values average over states that the "
    "original model does not have, such as a level 2 variable ON while level 1 is OFF."
)


_TREATED = Notice(
    "A dose or a factor on a rate counts only in the fates, and not in other measures."
)


def beside_fates(warnings: Iterable[str]) -> tuple[str, ...]:
    """Return those that bear on a result of fates alone. Fates never visit a state that is no level."""
    return tuple(one for one in warnings if not one.endswith((_BOOLEANIZED, _TREATED)))


def refuse_warnings(warnings: Iterable[str], file: str | None) -> None:
    """Make them errors, but for those that are no doubt about the rules."""
    doubts = (one for one in warnings if not isinstance(one, Notice))
    errors = [ModelError(f"{one} (--strict)", file) for one in doubts]
    if errors:
        raise ModelError(errors[0].cause, file, further=errors[1:MAX_REPORTED])


def find_warnings(model: Model, nodes: Mapping[str, NodeReport]) -> Iterator[str]:
    """Yield the reader's warnings, and those that only the compiled rules reveal."""
    yield from model.graph.graph.get("warnings", ())
    encoded = {
        node for group in model.graph.graph.get("booleanized", {}).values() for node in group
    }
    if encoded:
        yield _BOOLEANIZED
    if "treatments" in model.graph.graph:
        yield _TREATED
    for name, attributes in model.graph.nodes(data=True):
        node = nodes[name]
        # The encoding of levels mentions variables that cannot matter, through no one's mistake.
        idle = [
            r
            for r in node.inessential
            if r not in encoded and r not in attributes.get("implied", ())
        ]
        if idle:
            listed = ", ".join(quoted(model.label(regulator)) for regulator in idle[:10])
            verb = "has" if len(idle) == 1 else "and others have" if len(idle) > 10 else "have"
            yield f"{listed} {verb} no effect in the rule of {quoted(node.label)}."
        for regulator, sign in attributes.get("declared", {}).items():
            if sign in ("positive", "negative") and node.signs.get(regulator, sign) != sign:
                yield (
                    f"The file gives {quoted(model.label(regulator))} a {sign} sign on "
                    f"{quoted(node.label)}, but in the rule it is {node.signs[regulator]}."
                )
        if "conflict" in attributes:
            overlap, outcome = attributes["conflict"]
            with about_rule(model, name):
                overlaps = constant_value([overlap]) != 0
            if overlaps:
                yield f"Terms for different levels of {quoted(node.label)} can hold at once, {outcome}."
