"""The text of a batch, and of a check."""

from __future__ import annotations

from bnrobust_parsers.errors import listing

from ...support.data import Row
from ...wording.analysis import TREATMENTS, unused_in_words
from ...wording.values import comments_in_words, counted, large, number, verdict_value, with_error
from ...workflows.batching import Batch
from ...workflows.checking import Check
from .page import Page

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


def write_batch(page: Page, batch: Batch) -> None:
    """Write a row for each model, and name the files that failed."""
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
    if with_fates := [row for row in good if "fates_method" in row]:
        page.table(
            "Fates", ["File", "Method", ">Attractors", "Phenotypes"], map(_fate_cells, with_fates)
        )
    if unsettled := sum(
        bool(row.get("unsettled_runs") or row.get("fates_unsettled_runs")) for row in good
    ):
        page.paragraph(
            f"In {counted(unsettled, 'model')} some runs had not settled; CSV counts them."
        )
    if bad := [row["error"] for row in batch.rows if row["error"] is not None]:
        page.paragraph(f"{counted(len(bad), 'file')} could not be analyzed:", *bad)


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


def write_check(page: Page, check: Check) -> None:
    """Write the outcome, and then each experiment."""
    from ...dynamics.fates.experiments.judging import outcome_of, place_of

    outcome, experiments = "passed" if check.passed else "FAILED", check.experiments
    met = sum(one.passed for one in experiments)
    facts = [f"meets {met:,} of {counted(len(experiments), 'experiment')}"] if experiments else []
    if not experiments or (check.minimum, check.maximum, check.baseline) != (None, None, None):
        facts.append(f"has D(1) = {number(check.derrida_1, 12)}, with {TREATMENTS[check.inputs]}")
    held = [f"It was held to the baseline's {name.replace('_', ' ')} too." for name in check.held]
    summary = f"Check {outcome}: {check.model} {' and '.join(facts)}."
    page.paragraph(
        summary + comments_in_words(check.comments),
        *check.failures,
        *held,
        *unused_in_words(check.passed_over),
    )
    if experiments:
        rows = (
            [
                place_of(one),
                outcome_of(one),
                one.variant or "wild type",
                one.start or "default",
                one.phenotype + ("" if one.time is None else f" at {one.time:g}"),
                verdict_value(one),
                f"{one.minimum:g} to {one.maximum:g}",
            ]
            for one in experiments
        )
        page.table(
            "", [">Line", "Result", "Variant", "Start", "Phenotype", ">Value", "Expected"], rows
        )
