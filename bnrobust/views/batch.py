"""The outline of a batch."""

from __future__ import annotations

from bnrobust_parsers.errors import listing

from ..support.data import Row
from ..version import __version__
from ..wording.analysis import TREATMENTS
from ..wording.values import counted, large, number, with_error
from ..workflows.batching import Batch
from .parts import Listing, Outline, Part
from .study import study_parts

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
    return Outline(
        "Many models",
        [*study_parts(batch), rows_part(batch)],
        f"The models were analyzed with bnrobust {__version__}.",
    )


def rows_part(batch: Batch) -> Part:
    """List a row for each model, and name the files that failed."""
    good = [dict(row) for row in batch.rows if row["error"] is None]
    further = [key for key in _FURTHER if any(row.get(key) is not None for row in good)]
    rows = [
        [row["file"], str(row["nodes"]), number(row["derrida_1"], 6), row["regime"]]
        + [_cell(row, key) for key in further]
        for row in good
    ]
    fates, notes = [_fate_cells(row) for row in good if "fates_method" in row], []
    if unsettled := sum(
        bool(row.get("unsettled_runs") or row.get("fates_unsettled_runs")) for row in good
    ):
        notes.append(
            f"In {counted(unsettled, 'model')} some runs had not settled; CSV counts them."
        )
    if bad := [row["error"] for row in batch.rows if row["error"] is not None]:
        notes += [f"{counted(len(bad), 'file')} could not be analyzed:", *bad]
    headings = ["File", ">Nodes", ">D(1)", "Regime", *(_FURTHER[key] for key in further)]
    return Part(
        "models",
        "Models",
        "What does each model give?",
        f"{counted(len(good), 'model')}, with {TREATMENTS[batch.rows[0]['inputs']]}.",
        notes=notes,
        listings=[
            Listing("", headings, rows, len(rows)),
            Listing(
                "Fates",
                ["File", "Method", ">Attractors", "Phenotypes"],
                fates,
                len(rows),
                wraps=True,
            ),
        ],
    )


def _cell(row: Row, key: str) -> str:
    error = row.get(f"{key}_error")
    return with_error(row[key], error) if error else number(row[key], 6)


def _fate_cells(row: Row) -> list[str]:
    keys = [
        key
        for key in row
        if key.startswith(("phenotype_", "score_")) and row.get(f"{key}_error") is not None
    ]
    parts = (f"{key.partition('_')[2]} {_cell(row, key)}" for key in keys)
    count = row["fates_attractor_count"]
    return [
        row["file"],
        row["fates_method"],
        "" if count is None else large(count),
        listing(parts, 4),
    ]
