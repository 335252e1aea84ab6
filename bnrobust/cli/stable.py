"""The command `states`."""

from typing import Annotated

from typer import Option

import bnrobust

from ..dynamics.options import LISTED_STATES
from .model_options import EditingOne, ModelPath, Reading
from .output_options import Output


def states(
    path: ModelPath,
    reading: Reading,
    editing: EditingOne,
    output: Output,
    limit: Annotated[
        int, Option(metavar="N", help="How many states to list at most.")
    ] = LISTED_STATES,
) -> None:
    """List every fixed point and minimal trap space, whatever its basin.

    States that differ only in inputs are shown as one. --fix sets an input or makes a mutant.
    """
    from ..robustness.findings import beside_fates

    output.check(path, *reading.files)
    (model,) = editing.apply(reading.open(path))
    reading.warn(beside_fates(bnrobust.analyze(model).warnings), model.file, output.show_all)
    output.emit(bnrobust.stable_states(model, limit))
