"""A variant as a list of edits, which an engine applies to a network that it has already compiled."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from boolean import Expression

from bnrobust_parsers.errors import ModelError, quoted
from bnrobust_parsers.rules.printing import format_rule

from .changes import Dosed, Factor, Treatment, lasting_and_partial
from .model import Model
from .names import NodeNames


@dataclass(frozen=True, eq=False)
class Mutant:
    """By the nodes' keys. As in `Model.variant`, new rules come first and fixed nodes last."""

    name: str
    fixed: Mapping[str, int] = field(default_factory=dict)
    edges: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """For a target, the regulators that are fixed in its rule alone."""
    rules: Mapping[str, Expression] = field(default_factory=dict)
    treatments: tuple[Dosed | Factor, ...] = ()

    @classmethod
    def of(cls, name: str, given: Iterable[Treatment], names: NodeNames, model: Model) -> Mutant:
        """Resolve the names in a list of changes, and refuse changes that the model cannot take."""
        fixed: dict[str, int] = {}
        edges: dict[str, dict[str, int]] = {}
        rules, (changes, treatments) = {}, lasting_and_partial(given)
        for node, value, target in changes:
            if isinstance(value, str):
                rules[names.resolve(node)] = names.expression(value)
                continue
            values = names.at_level(node, value)
            if target is None:
                if any(fixed.setdefault(one, bit) != bit for one, bit in values.items()):
                    raise ModelError(f"{quoted(node)} is fixed at two levels")
                continue
            targets = names.resolve_all(target)
            if not any(
                one in rules or model.graph.has_edge(r, one) for r in values for one in targets
            ):
                raise ModelError(f"{quoted(node)} does not regulate {quoted(target)}")
            edges |= {one: values | edges.get(one, {}) for one in targets}
        return cls(name, fixed, edges, rules, tuple(treatments))

    @property
    def key(self) -> str:
        """The same for the same edits."""
        rules = {node: format_rule(rule) for node, rule in self.rules.items()}
        return ascii((self.fixed, self.edges, rules, *self.treatments))
