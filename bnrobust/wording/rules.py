"""One rule in words."""

from __future__ import annotations

from boolean import Expression

from bnrobust_parsers.errors import printable
from bnrobust_parsers.rules.printing import format_rule

from ..robustness.nodes import NodeReport
from ..robustness.rules import RuleAnalysis, layer_sizes
from .values import Namer, display_name, number


def shape(analysis: RuleAnalysis) -> str:
    """Return the layer sizes and the core in a few characters, such as `2+1+core of 3`."""
    if analysis.canalization is None:
        return "probabilistic"
    core = len(analysis.canalization.core)
    return (
        "+".join([*layer_sizes(analysis).split(), *[f"core of {core}"] * bool(core)]) or "constant"
    )


def rule_text(rule: Expression, label: Namer, width: int) -> str:
    return printable(format_rule(rule, label, width))


def ladder_steps(analysis: RuleAnalysis, label: Namer, width: int) -> list[tuple[str, str]]:
    """Return each layer's test and output, and last, with no test, what holds when none does."""
    canalization = analysis.canalization
    if canalization is None:
        return [("", "one of several rules, drawn at each step")]
    steps = [
        (
            display_name(
                " or ".join(f"{label(name)} = {value}" for name, value in layer.inputs.items()),
                width,
            ),
            str(layer.output),
        )
        for layer in canalization.layers
    ]
    if (core := canalization.core_function) is not None:
        return [*steps, ("", f"the core, {rule_text(core, label, width)}")]
    return [
        *steps,
        ("", str(1 - canalization.layers[-1].output if steps else int(analysis.probability_on))),
    ]


def exposure(node: NodeReport) -> str:
    return number(node.exposure)
