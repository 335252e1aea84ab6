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
from .drawing import Words, draw_tables
from .families import checked_keep, drawn_nodes, family_of

MAX_SAMPLES = 1_000_000
_RULES_A_BATCH, _MOST_IN_A_BATCH = 1024, 100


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

    def network(number: int, tables: dict[str, Words]) -> Model:
        own, changes = graph.copy(), (*original.changes, "random rules")
        for name, words in tables.items():
            table = int.from_bytes(words.astype("<u8").tobytes(), "little")
            rule = rule_from_table(table, compiled.nodes[name].regulators())
            set_rules(own, name, {"rule": rule})
        return replace(
            original,
            graph=own,
            name=f"{original.name}, null {number}",
            changes=changes,
            _content=None,
        )

    batches = null_tables(compiled, samples, checked_keep(keep), seed_from(rng), allow_idle)
    each = (
        {name: words[:, place] for name, words in tables.items()}
        for size, tables in batches
        for place in range(size)
    )
    return map(network, count(1), each)


def null_tables(
    compiled: CompiledModel, samples: int, keep: Collection[str], seed: int, allow_idle: bool
) -> Iterator[tuple[int, dict[str, Words]]]:
    """Yield the random networks in batches: their number, and by node their new tables.

    Whole batches are drawn, so that the first networks are the same however many follow.
    """
    families, random = defaultdict(list), np.random.default_rng(seed)
    for name, node in (drawn := drawn_nodes(compiled)[0]).items():
        families[family_of(node, keep, (), allow_idle)].append(name)
    size = min(_RULES_A_BATCH // (len(drawn) + 1) + 1, _MOST_IN_A_BATCH)

    def batch(wanted: int) -> tuple[int, dict[str, Words]]:
        tables: dict[str, Words] = {}
        for family, names in families.items():
            words = draw_tables(family, size * len(names), random)
            tables |= {name: words[:, k * size :][:, :wanted] for k, name in enumerate(names)}
        return wanted, tables

    return (batch(min(size, samples - first)) for first in range(0, samples, size))
