"""The commands `convert`, `models` and `schema`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import bnrobust
from bnrobust_parsers.errors import errors_in, quoted

from . import console
from .model_options import Editing, ModelPath, Reading
from .output_options import Destination


def convert(
    path: ModelPath,
    reading: Reading,
    editing: Editing,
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
    from bnrobust_parsers.registry import format_for, formats, write_network

    if destination and output.output:
        raise ValueError("give the output file once")
    output = replace(output, output=destination or output.output)
    to = to or (format_for(output.file) if output.file else "bnet")
    written = [extension for one in formats().values() if one.write for extension in one.extensions]
    output.check_file([path, reading.cfg], written)
    (model,) = editing.apply(reading.open(path))
    warnings = bnrobust.analyze(model).warnings if reading.strict else model.graph.graph["warnings"]
    reading.warn(warnings, model.file, show_all=True)
    with errors_in(model.file):
        text, renamed = write_network(model.graph, to, use_labels)
    console.write(text, output.file)
    for old, new in renamed.items():
        console.note(f"renamed {quoted(old)} to {quoted(new)}")


def models() -> None:
    """List the bundled models, which every command takes by name."""
    from ..model.examples import catalogue
    from ..views.text.page import Page

    page = Page(console.terminal_width(), show_all=True)
    rows = (
        [name, Path(entry["model"]).suffix[1:], f"{entry['title']}. {entry['source']}"]
        for name, entry in catalogue().items()
    )
    page.table("Try: bnrobust analyze faure2006", ["Name", "Format", "Model"], rows)
    console.write(page.text(), None)


def schema() -> None:
    """Print the JSON Schema of the report."""
    console.write(json.dumps(bnrobust.report_schema(), indent=2) + "\n", None)
