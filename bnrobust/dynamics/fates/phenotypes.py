"""Phenotypes: named conditions on the nodes, as a user gives them or as the model suggests."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.syntax import unquoted

from ...model.changes import parse_level, split_list
from ...model.model import Model
from ...model.names import NodeNames
from ..estimates import Floats
from ..options import PhenotypesLike

MOST_MARKERS = 40
_NAMED = re.compile(r'\s*("[^"]*"|[^=&|!~^()<>"]+?)\s*=(?![=>])(.*)', re.DOTALL)
_DISTINCT = 0.25
"""Two attractors' shares of time ON tell them apart from this gap on, beyond any sampling noise."""


def definitions_of(model: Model, phenotypes: PhenotypesLike) -> dict[str, str]:
    """Return each phenotype's expression, by its name."""
    names = NodeNames(model.graph)
    if isinstance(phenotypes, Mapping):
        pairs = [(str(name), str(text)) for name, text in phenotypes.items()]
    else:
        texts = [phenotypes] if isinstance(phenotypes, str) else phenotypes or ()
        pieces = (
            one for text in texts for one in ([text] if text in names else split_list(text, names))
        )
        pairs = [named(piece.strip(), names) for piece in pieces]
    definitions: dict[str, str] = {}
    for name, text in pairs:
        if definitions.setdefault(name, text) != text:
            raise ModelError(f"two phenotypes are called {quoted(name)}")
    return definitions


def conditions_of(
    model: Model, definitions: Mapping[str, str], kind: str = "phenotype"
) -> dict[str, Expression]:
    names, conditions = NodeNames(model.graph), {}
    for name, text in definitions.items():
        try:
            conditions[name] = names.expression(text)
        except ModelError as error:
            raise ModelError(f"the {kind} {quoted(name)}: {error.cause}") from None
    return conditions


def named(text: str, names: NodeNames) -> tuple[str, str]:
    """Split a phenotype into its name and its expression.

    `death=A | B` has a name, while `A | B` and the level `Dose=2` go by their text.
    """
    found = None if text in names else _NAMED.fullmatch(text)
    if found is None or parse_level(found[2]) is not None:
        return unquoted(text), text if text in names else names.phenotypes.get(text, text)
    return unquoted(found[1]), found[2].strip()


def outputs_of(model: Model, inputs: Collection[str]) -> list[str]:
    """Return the nodes that regulate no other. The variables of one species count as one node."""
    siblings = NodeNames(model.graph).siblings

    def is_output(node: str) -> bool:
        own = [one for one in siblings.get(node, (node,)) if one in model.graph]
        return all(target in own for one in own for target in model.graph.successors(one))

    return [node for node in model.graph if node not in inputs and is_output(node)]


def marker_columns(
    means: Floats, known: Sequence[int], allowed: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Choose a few columns that, with the known ones, tell the attractors apart.

    Return them, and the others that differ.

    The attractors are rows, the likeliest first. A marker is ON in the likelier one if it can be,
    and is otherwise the one that is ON in the fewest.
    """
    differing = (
        [column for column in allowed if np.ptp(means[:, column]) >= _DISTINCT]
        if len(means)
        else []
    )
    markers: list[int] = []
    for later in range(len(means)):
        for earlier in range(later):
            gaps = means[earlier] - means[later]
            choices = [column for column in differing if abs(gaps[column]) >= _DISTINCT]
            if choices and not (np.abs(gaps[[*known, *markers]]) >= _DISTINCT).any():
                markers.append(
                    min(choices, key=lambda c: (-round(gaps[c], 1), round(means[:, c].sum(), 1)))
                )
    return markers, [column for column in differing if column not in {*known, *markers}]
