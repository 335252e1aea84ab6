"""The commands `analyze` and `rule`."""

import os
import re
from dataclasses import replace
from typing import Annotated, Any, Literal

from typer import Argument, Option

import bnrobust

from ..dynamics.options import Stage
from . import console
from .model_options import (
    EditingOne,
    Inputs,
    ModelPath,
    Propensities,
    Reading,
    Treatment,
    implied_by,
)
from .output_options import Output
from .section_options import Sections


def analyze(
    path: ModelPath,
    reading: Reading,
    editing: EditingOne,
    stochastic: Propensities,
    sections: Sections,
    output: Output,
    inputs: Inputs = "hold",
) -> None:
    """Report a model's canalization, its Derrida values and its fates.

    Alone, it gives each rule's layers and D(1): how many nodes differ, on average, one step after
    one node of a random state is flipped. --fates says where the cell ends from its start.
    """
    output.check(path, stochastic.propensities, *reading.files)
    if sections.has("settled") and editing.variant:
        # As in a comparison, the variant is then a drug.
        sections.add_steps(f"0: {text}" for text in editing.variant)
        editing = replace(editing, variant=None)
    (model,) = editing.apply(reading.open(path))
    requests = sections.requests(implied_by(model), model, output.tables)
    is_timed = sections.has("time") or sections.has("protocol")
    hidden = Stage.RARE_FLIPS | (Stage.COURSE if is_timed else Stage.OVER_TIME)
    output.limit(requests, Stage.ALL & ~hidden)
    output.emit(report_for(model, inputs, reading, stochastic, sections, requests, output.show_all))


def report_for(
    model: "bnrobust.Model",
    inputs: Treatment,
    reading: Reading,
    stochastic: Propensities,
    sections: Sections,
    requests: dict[str, Any],
    show_all: bool = True,
) -> "bnrobust.Report":
    """Call `analyze`, and show the warnings before any long work."""
    report = bnrobust.analyze(
        model,
        inputs,
        stochastic.source(),
        rng=sections.seed,
        on_warnings=lambda warnings: reading.warn(warnings, model.file, show_all),
        **requests,
    )
    sections.note_unused(report)
    return report


def rule(
    function: Annotated[
        str,
        Argument(
            metavar="RULE|MODEL",
            help="An expression such as 'a & (b | c)', a truth table such as 00000111, or a model.",
        ),
    ],
    reading: Reading,
    editing: EditingOne,
    node: Annotated[
        str | None, Argument(metavar="[NODE]", help="After a model, the node whose rule it is.")
    ] = None,
    form: Annotated[Literal["text", "json"], Option("--format", "-f")] = "text",
) -> None:
    """Decompose one function, or the rule of one node, into its canalizing layers."""
    from ..views.text import render_text

    if node is None:
        _warn_if_meant_as_model(function, reading != Reading() or editing != EditingOne())
        table = re.fullmatch("[01]+", function)
        analysis = bnrobust.analyze_rule(map(int, function) if table else function)
        label = None
    else:
        from ..model.names import NodeNames

        (model,) = editing.apply(reading.open(function))
        key, report = NodeNames(model.graph).resolve(node), bnrobust.analyze(model)
        reading.warn(report.warnings, model.file)
        analysis, label = report.nodes[key], model.label
    if form == "json":
        console.write(analysis.to_json(), None)
    else:
        shown = (analysis, label or str)
        console.write(render_text("rule", shown, True, console.terminal_width()), None)


def _warn_if_meant_as_model(function: str, has_model_options: bool) -> None:
    if has_model_options or os.path.isfile(function) or function in bnrobust.examples():  # noqa: PTH113
        console.note("warning: this is read as a rule; for a model, name one of its nodes after it")
