"""One rule: its layers and its sensitivities."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from boolean import Expression

from bnrobust_parsers.objects import as_rule
from bnrobust_parsers.rules.printing import format_rule
from bnrobust_parsers.rules.syntax import RuleParser
from bnrobust_parsers.rules.tables import pack_table, rule_from_table

from ..function.canalization import Canalization
from ..function.compiling import Function, compile_rules
from ..function.truth_table import TruthTable
from ..support.data import SCHEMA_VERSION, Row, Table, Tables, plain_data
from ..support.results import Result
from .compiled import CompiledNode
from .sensitivity import Update


@dataclass(frozen=True, slots=True, kw_only=True)
class RuleAnalysis(Result):
    """One rule, over uniformly random states.

    A regulator's activity is the probability that flipping it changes the output, and the average
    sensitivity is their sum. `c_sensitivities[c]` is the probability that flipping c random
    essential regulators changes it, and `plain_c_sensitivities[c]` is that times C(n, c).
    """

    rule: Expression = field(repr=False)
    regulators: tuple[str, ...]
    inessential: tuple[str, ...]
    probability_on: float
    activities: Mapping[str, float]
    signs: Mapping[str, str]
    average_sensitivity: float
    c_sensitivities: tuple[float, ...]
    plain_c_sensitivities: tuple[float, ...]
    canalization: Canalization | None
    """None only for a probabilistic node, whose alternatives each have their own."""

    _kind = "rule"

    @property
    def symmetry_groups(self) -> tuple[tuple[str, ...], ...] | None:
        """The regulators that can be exchanged without changing the rule. None if it is probabilistic."""
        from ..function.symmetry import symmetry_groups

        traits = {name: (self.signs[name], self.activities[name]) for name in self.regulators}
        return symmetry_groups(self.rule, self.canalization, traits) if self.canalization else None

    def to_dict(self) -> dict[str, Any]:
        return {"schema_version": SCHEMA_VERSION} | rule_data(self)

    def _tables(self) -> Tables:
        regulators = (
            {"regulator": name, "sign": self.signs[name], "activity": activity}
            for name, activity in self.activities.items()
        )
        pairs = enumerate(zip(self.plain_c_sensitivities, self.c_sensitivities, strict=True))
        rows = ({"c": c, "plain": plain, "normalized": share} for c, (plain, share) in pairs)
        return {
            "regulators": lambda: Table.of(regulators, ["regulator", "sign", "activity"]),
            "c_sensitivities": lambda: Table.of(rows),
        }


@dataclass(frozen=True, slots=True, kw_only=True)
class Alternative(RuleAnalysis):
    """One of the rules of a probabilistic node."""

    probability: float


def analyze_rule(
    rule: str | Expression | Iterable[int], variables: Sequence[str] | None = None
) -> RuleAnalysis:
    """Find the layers and sensitivities of one function, given as an expression or a truth table.

    Parameters
    ----------
    rule : str, boolean.py expression or sequence of int
        A table lists the outputs as its rows count up in binary, with the first variable as the
        most significant bit.
    variables : sequence of str, optional
        A table's variables. By default x1, x2 and so on.

    Returns
    -------
    RuleAnalysis

    Examples
    --------
    >>> result = analyze_rule("w & !x & (y ^ z)")
    >>> result.canalization.layers, result.canalization.core
    ((Layer(output=0, inputs={'w': 0, 'x': 1}),), ('y', 'z'))
    >>> result.canalization.monomial_form
    'w·(x ⊕ 1)·(y ⊕ z)'
    >>> analyze_rule([0, 0, 0, 1]).c_sensitivities
    (0.0, 0.5, 0.5)
    """
    function: Function
    if isinstance(rule, str | Expression):
        expression = as_rule(rule, RuleParser())
        names, (function,) = compile_rules([expression])
        if variables is not None and not set(names) <= set(variables):
            raise ValueError("the rule uses names that are not among the variables")
    else:
        function = table = TruthTable(*pack_table(rule))
        names = (
            tuple(f"x{i + 1}" for i in range(table.width))
            if variables is None
            else tuple(variables)
        )
        if not len(set(names)) == len(names) == table.width:
            raise ValueError(f"this table needs {table.width} different variable names")
        expression = rule_from_table(table.bits, names)
    node = CompiledNode(names, Update([function]))
    return RuleAnalysis(**rule_fields(expression, node, variables or ()))


def rule_fields(rule: Expression, node: CompiledNode, declared: Collection[str]) -> dict[str, Any]:
    """Return the fields of a `RuleAnalysis`. A `declared` name that has no effect is inessential."""
    names, update = node
    summary = update.summary
    regulators = node.regulators()
    inessential: tuple[str, ...] = ()
    if declared or len(regulators) < len(names):
        essential = set(regulators)
        inessential = tuple(
            name for name in dict.fromkeys([*names, *declared]) if name not in essential
        )
    return {
        "rule": rule,
        "regulators": tuple(regulators),
        "inessential": inessential,
        "probability_on": summary.probability_on,
        "activities": dict(zip(regulators, summary.activities, strict=True)),
        "signs": dict(zip(regulators, update.signs.values(), strict=True)),
        "average_sensitivity": summary.average_sensitivity,
        "c_sensitivities": summary.c_sensitivities,
        "plain_c_sensitivities": summary.plain_c_sensitivities,
        "canalization": update.structure and update.structure.named(names, rule, inessential),
    }


def layer_sizes(analysis: RuleAnalysis) -> str:
    layers = analysis.canalization.layers if analysis.canalization else ()
    return " ".join(str(len(layer.inputs)) for layer in layers)


def structure(analysis: RuleAnalysis, label: Callable[[str], str] = str) -> str:
    """Write the layers in one line, such as `CycB, CycD > p27 > core of 3`."""
    canalization = analysis.canalization
    if canalization is None:
        return "probabilistic"
    parts = [", ".join(map(label, layer.inputs)) for layer in canalization.layers]
    if canalization.core:
        parts.append(f"core of {len(canalization.core)}")
    return " > ".join(parts) or "constant"


def rule_data(analysis: RuleAnalysis) -> Row:
    """Return a rule's analysis as plain data."""
    rule = format_rule(analysis.rule)
    data: Row = {
        "rule": rule,
        "regulators": list(analysis.regulators),
        "inessential": list(analysis.inessential),
        "probability_on": analysis.probability_on,
        "activities": dict(analysis.activities),
        "signs": dict(analysis.signs),
        "average_sensitivity": analysis.average_sensitivity,
        "c_sensitivities": list(analysis.c_sensitivities),
        "plain_c_sensitivities": list(analysis.plain_c_sensitivities),
        "symmetry_groups": plain_data(analysis.symmetry_groups),
        "canalization": None,
    }
    if (canalization := analysis.canalization) is not None:
        core = canalization.core_function
        data["canalization"] = {
            "depth": canalization.depth,
            "nested": canalization.nested,
            "layers": [
                {"output": layer.output, "inputs": dict(layer.inputs)}
                for layer in canalization.layers
            ],
            "core": list(canalization.core),
            "core_function": None
            if core is None
            else rule
            if core is analysis.rule
            else format_rule(core),
            "core_weight": canalization.core_weight,
            "monomial_form": canalization.monomial_form,
        }
    if isinstance(analysis, Alternative):
        return {"probability": analysis.probability} | data
    return data
