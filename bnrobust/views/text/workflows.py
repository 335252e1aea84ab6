"""The text of a batch, and of a check."""

from __future__ import annotations

from ...support.data import Row
from ...wording.analysis import TREATMENTS
from ...wording.values import counted, number, with_error
from ...workflows.batching import Batch
from ...workflows.checking import Check
from .page import Page

_FURTHER = {
    "sdds_derrida_1": ">SDDS D(1)",
    "coherence": ">Coherence",
    "fragility": ">Fragility",
    "control_fragility": ">No flip",
    "null_derrida_1": ">Null D(1)",
    "damage": ">Damage",
    "damage_control": ">No flip",
}


def write_batch(page: Page, batch: Batch) -> None:
    good = [dict(row) for row in batch.rows if row["error"] is None]
    further = [key for key in _FURTHER if any(row.get(key) is not None for row in good)]
    page.table(
        f"{counted(len(good), 'model')}, with {TREATMENTS[batch.rows[0]['inputs']]}",
        ["File", ">Nodes", ">D(1)", "Regime", *(_FURTHER[key] for key in further)],
        (
            [row["file"], row["nodes"], number(row["derrida_1"], 6), row["regime"]]
            + [_cell(row, key) for key in further]
            for row in good
        ),
    )
    if unsettled := sum(bool(row.get("unsettled_runs")) for row in good):
        page.paragraph(
            f"In {counted(unsettled, 'model')} some runs had not settled; CSV counts them."
        )
    if bad := [row["error"] for row in batch.rows if row["error"] is not None]:
        page.paragraph(f"{counted(len(bad), 'file')} could not be analyzed:", *bad)


def _cell(row: Row, key: str) -> str:
    error = row.get(f"{key}_error")
    return with_error(row[key], error) if error else number(row[key], 6)


def write_check(page: Page, check: Check) -> None:
    outcome = "passed" if check.passed else "FAILED"
    value = f"D(1) = {number(check.derrida_1, 12)}, with {TREATMENTS[check.inputs]}"
    page.paragraph(f"Check {outcome}: {check.model} has {value}.", *check.failures)
