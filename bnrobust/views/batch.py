"""The outline of a batch."""

from __future__ import annotations

from pathlib import PurePath

from bnrobust_parsers.errors import listing

from ..support.data import Row
from ..version import __version__
from ..wording.analysis import TREATMENTS
from ..wording.values import counted, large, number, with_error
from ..workflows.batching import Batch
from .parts import Outline, Part
from .study import study_parts

_LONG_FOLDER = 12
_FURTHER = {
    "sdds_derrida_1": ">SDDS D(1)",
    "coherence": ">Coherence",
    "fragility": ">Fragility",
    "control_fragility": ">No flip",
    "null_derrida_1": ">Null D(1)",
    "mean_input_redundancy": ">Redundancy",
    "damage": ">Damage",
    "damage_control": ">No flip",
}


def outline(batch: Batch) -> Outline:
    methods = f"The models were analyzed with bnrobust {__version__}."
    return Outline("Many models", [*study_parts(batch), _models(batch)], methods)


def _models(batch: Batch) -> Part:
    """List a row for each model, and name the files that failed."""
    good = [dict(row) for row in batch.rows if row["error"] is None]
    answer = f"{counted(len(good), 'model')}, with {TREATMENTS[batch.rows[0]['inputs']]}."
    part = Part("models", "Models", "What does each model give?", answer)
    folders = {PurePath(row["file"]).parent for row in good}
    if len(folders) == 1 and len(good) > 1 and len(folder := str(*folders)) > _LONG_FOLDER:
        part.note(f"The files are in {folder}.")
        good = [row | {"file": PurePath(row["file"]).name} for row in good]
    if unsettled := sum(
        bool(row.get("unsettled_runs") or row.get("fates_unsettled_runs")) for row in good
    ):
        part.note(f"In {counted(unsettled, 'model')} some runs had not settled; CSV counts them.")
    if bad := [row["error"] for row in batch.rows if row["error"] is not None]:
        part.note(f"{counted(len(bad), 'file')} could not be analyzed:", *bad)
    rows = (
        [
            row["file"],
            str(row["nodes"]),
            _cell(row, "derrida_1"),
            row["regime"],
            *(_cell(row, key) for key in _FURTHER),
        ]
        for row in good
    )
    part.table("", ["File", ">Nodes", ">D(1)", "Regime", *_FURTHER.values()], rows, len(good))
    fates = (_fate_cells(row) for row in good if "fates_method" in row)
    return part.table(
        "Fates", ["File", "Method", ">Attractors", "Phenotypes"], fates, len(good), wraps=True
    )


def _cell(row: Row, key: str) -> str:
    error = row.get(f"{key}_error")
    return with_error(row[key], error) if error else number(row.get(key), 6)


def _fate_cells(row: Row) -> list[str]:
    keys = (key for key in row if key.startswith(("phenotype_", "score_")))
    parts = (
        f"{key.partition('_')[2]} {_cell(row, key)}"
        for key in keys
        if row.get(f"{key}_error") is not None
    )
    count = row["fates_attractor_count"]
    return [
        row["file"],
        row["fates_method"],
        "" if count is None else large(count),
        listing(parts, 4),
    ]
