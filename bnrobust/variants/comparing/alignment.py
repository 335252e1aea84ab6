"""The models of a comparison, in rows that they all share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...model.model import Model
from ...model.propensities import PropensitySource


class Aligned(NamedTuple):
    number: int
    model: Model
    keys: Mapping[str, str]
    """Its nodes, by the names that they go by in the comparison."""
    names: Sequence[str]
    """Of all models' nodes, one a row."""
    sdds: PropensitySource | None

    @property
    def rows(self) -> list[str | None]:
        return [self.keys.get(name) for name in self.names]

    @property
    def fixed(self) -> dict[str, int]:
        gone = self.model.graph.graph.get("fixed", {})
        return {node: value for node, (_, value) in gone.items() if node not in self.keys}


def aligned(
    models: Sequence[Model],
    keys: Sequence[Mapping[str, str]],
    noises: Sequence[PropensitySource | None],
) -> list[Aligned]:
    names = list({name: None for own in keys for name in own})
    return [Aligned(k, model, keys[k], names, noises[k]) for k, model in enumerate(models)]
