"""The models of a comparison, in rows that they all share."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ...dynamics.options import FateOptions, LongRunOptions
from ...model.inputs import input_nodes
from ...model.model import Model
from ...model.propensities import PropensityFile, PropensitySource, propensities_for

Options = TypeVar("Options", FateOptions, LongRunOptions)


class Aligned(NamedTuple):
    number: int
    model: Model
    keys: Mapping[str, str]
    """Its nodes, by the names that they go by in the comparison."""
    names: Sequence[str]
    """Of all models' nodes, one a row."""
    first: Model

    def propensities(self, sdds: PropensitySource | None) -> PropensitySource | None:
        """Give the propensities of the first model's nodes to the nodes that match them."""
        if not isinstance(sdds, str | os.PathLike | Mapping | PropensityFile):
            return sdds
        pairs = propensities_for(self.first, sdds, optional=input_nodes(self.first.graph))
        default = getattr(sdds, "default", None)
        return {key: pair for name, key in self.keys.items() if (pair := pairs.get(name, default))}

    def own(self, options: Options) -> Options:
        """Return the options with the propensities under this model's names."""
        return replace(options, sdds=self.propensities(options.sdds))

    @property
    def rows(self) -> list[str | None]:
        return [self.keys.get(name) for name in self.names]

    @property
    def fixed(self) -> dict[str, int]:
        gone = self.model.graph.graph.get("fixed", {})
        return {node: value for node, (_, value) in gone.items() if node not in self.keys}


def aligned(models: Sequence[Model], keys: Sequence[Mapping[str, str]]) -> list[Aligned]:
    names = list({name: None for own in keys for name in own})
    return [Aligned(k, model, keys[k], names, models[0]) for k, model in enumerate(models)]
