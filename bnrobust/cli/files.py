"""The commands `show`, `convert`, `models` and `schema`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import bnrobust
from bnrobust_parsers.errors import errors_in, quoted

from . import console
from .model_options import EditingOne, ModelPath, Reading
from .output_options import Destination, TableOutput


def show(path: ModelPath, reading: Reading, editing: EditingOne, output: TableOutput) -> None:
    """Print what a file holds, with the names to type.

    That is its nodes, inputs, rules and read-outs, and the starts and variants that it stores.
    """
    from ..workflows.contents import Contents

    output.check(path, *reading.files)
    (model,) = editing.apply(reading.open(path))
    reading.warn(model.graph.graph["warnings"], model.file, show_all=True)
    output.emit(Contents(model))


def convert(
    path: ModelPath,
    reading: Reading,
    editing: EditingOne,
    output: Destination,
    destination: Annotated[
        Path | None, Argument(metavar="[OUTPUT]", help="The file to write; the same as -o.")
    ] = None,
    to: Annotated[
        str | None,
        Option(
            "--to",
            "--format",
            metavar="FORMAT",
            help="bnet, boolnet or sbml. By default the extension tells.",
        ),
    ] = None,
    use_labels: Annotated[
        bool, Option("--use-labels", help="Write SBML species by name rather than by id.")
    ] = False,
) -> None:
    """Write a model as BNet, BoolNet or SBML-qual. Any renaming is reported."""
    from bnrobust_parsers.registry import find_format, format_for, write_network
    from bnrobust_parsers.writing import left_behind, not_carried_over

    if destination and output.output:
        raise ValueError("give the output file once")
    output = replace(output, output=destination or output.output)
    to = to or (format_for(output.file) if output.file else "bnet")
    output.check_file(output.file, [path, *reading.files], None, keeps_backup=True)
    (model,) = editing.apply(reading.open(path))
    warnings = bnrobust.analyze(model).warnings if reading.strict else model.graph.graph["warnings"]
    reading.warn(warnings, model.file, show_all=True)
    with errors_in(model.file):
        text, renamed = write_network(model.graph, to, use_labels)
    console.write(text, output.file, backup=True)
    for part in left_behind(model.graph, find_format(to).name):
        console.note(f"dropped, as {to} cannot hold it: {part}")
    for part in not_carried_over(model.graph):
        console.note(f"dropped, as only the Boolean rules are written: {part}")
    for old, new in renamed.items():
        console.note(f"renamed {quoted(old)} to {quoted(new)}")


def models() -> None:
    """List the bundled models, which every command takes by name."""
    from ..model.examples import catalogue
    from ..views.parts import Outline, Part
    from ..views.text import text_of

    rows = (
        [name, Path(entry["model"]).suffix[1:], f"{entry['title']}. {entry['source']}"]
        for name, entry in catalogue().items()
    )
    part = Part("", "", "", "Try: bnrobust analyze faure2006").table(
        "", ["Name", "Format", "Model"], rows
    )
    console.write(text_of(Outline("", [part], ""), True, console.terminal_width()), None)


def schema() -> None:
    """Print the JSON Schema of the report."""
    console.write(json.dumps(bnrobust.report_schema(), indent=2) + "\n", None)
