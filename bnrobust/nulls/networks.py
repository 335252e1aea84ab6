"""Random networks with a model's wiring, as models of their own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from bnrobust_parsers.rules.tables import rule_from_table

from ..model.editing import set_rules
from ..model.inputs import loaded_inputs
from ..model.loading import as_model
from ..model.model import Model
from ..robustness.compiled import CompiledModel
from ..support.arguments import whole_number
from ..support.randomness import Rng, seed_from
from .drawing import draw_tables
from .families import checked_keep, drawn_nodes, family_of

MAX_SAMPLES = 1_000_000


def null_networks(
    model: object,
    samples: int,
    keep: Collection[str] = (),
    rng: Rng = 0,
    *,
    allow_idle: bool = False,
) -> Iterator[Model]:
    """Yield random networks with the model's wiring, so that anything can be tested on them.

    Inputs, constants and rules of over 13 regulators stay as they are.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    samples : int
        How many to yield.
    keep : collection of str
        As for `null_model`.
    rng : int, numpy.random.Generator or None
        The seed. A null model's long run has the networks of its seed.
    allow_idle : bool
        As for `null_model`.

    Returns
    -------
    iterator of Model

    Examples
    --------
    >>> [len(one.nodes) for one in null_networks("faure2006", 2, keep=["bias"])]
    [10, 10]
    """
    samples = whole_number("the number of samples", samples, 0, MAX_SAMPLES)
    original = as_model(model)
    compiled, graph = CompiledModel(original), original.graph.copy()
    graph.graph |= {"loaded_inputs": loaded_inputs(graph), "warnings": []}

    def network(number: int, tables: dict[str, int]) -> Model:
        own, changes = graph.copy(), (*original.changes, "random rules")
        for name, table in tables.items():
            set_rules(
                own, name, {"rule": rule_from_table(table, compiled.nodes[name].regulators())}
            )
        return replace(
            original,
            graph=own,
            name=f"{original.name}, null {number}",
            changes=changes,
            _content=None,
        )

    return map(
        network,
        count(1),
        null_tables(compiled, samples, checked_keep(keep), seed_from(rng), allow_idle),
    )


def null_tables(
    compiled: CompiledModel, samples: int, keep: Collection[str], seed: int, allow_idle: bool
) -> Iterator[dict[str, int]]:
    """Yield for each random network the truth tables of its new rules."""
    families, random = defaultdict(list), np.random.default_rng(seed)
    for name, node in drawn_nodes(compiled)[0].items():
        families[family_of(node, keep, (), allow_idle)].append(name)
    return (
        {
            name: table
            for family, names in families.items()
            for name, table in zip(names, draw_tables(family, len(names), random), strict=True)
        }
        for _ in range(samples)
    )
