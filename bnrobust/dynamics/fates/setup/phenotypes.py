"""Phenotypes: named conditions on the nodes, as a user gives them or as the model suggests."""

from __future__ import annotations

import re
from collections.abc import Mapping

from boolean import Expression

from bnrobust_parsers.errors import ModelError, errors_about, quoted
from bnrobust_parsers.rules.syntax import unquoted

from ....model.changes import parse_level, split_list
from ....model.model import Model
from ....model.names import NodeNames
from ...options import PhenotypesLike

_NAMED = re.compile(r'\s*("[^"]*"|[^=&|!~^()<>"]+?)\s*=(?![=>])(.*)', re.DOTALL)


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
        with errors_about(f"the {kind} {quoted(name)}"):
            conditions[name] = names.expression(text)
    return conditions


def named(text: str, names: NodeNames) -> tuple[str, str]:
    """Split a phenotype into its name and its expression.

    `death=A | B` has a name, while `A | B` and the level `Dose=2` go by their text.
    """
    found = None if text in names else _NAMED.fullmatch(text)
    if found is None or parse_level(found[2]) is not None:
        return unquoted(text), text if text in names else names.phenotypes.get(text, text)
    return unquoted(found[1]), found[2].strip()
