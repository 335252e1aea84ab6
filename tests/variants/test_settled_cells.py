"""Where few cells settle in the condition, more are drawn, and the errors follow how many there are."""

import numpy as np

import bnrobust
from bnrobust.model.loading import as_model

RING = {f"p{k}": f"p{k} & p{(k + 1) % 22} & !p{(k + 2) % 22}" for k in range(22)}
RULES = {"Sick": "Sick", "Res": "Res", "Drug": "0", "Alive": "Alive & (!Drug | Res)"} | RING


def treated(seed, attractors=0):
    """Of the 0.3% that are sick, 2% resist the drug."""
    model, start = as_model(RULES), "Sick=0.003,Res=0.02,Drug=0,Alive=1"
    options = {"start": start, "phenotypes": ["Alive"], "runs": 2000, "attractors": attractors}
    return bnrobust.compare(model, model.fix({"Drug": 1}), fates=options, settled="Sick", rng=seed)


def test_a_rare_condition_gets_as_many_cells_as_runs():
    found = treated(2)
    alive = found.comparisons[0].fates.phenotypes["Alive"]
    assert found.report.fates.settled_cells == 2000
    assert abs(alive.value - 0.02) < 3 * alive.standard_error < 0.015


def test_where_cells_stay_few_the_errors_follow_them_and_the_report_says_so(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.fates.limits.SETTLING_EVENTS", 0)
    for seed in range(12):
        found = treated(seed, 2)
        after, shift = found.comparisons[0].report.fates, found.comparisons[0].fates
        cells, alive = after.settled_cells, shift.phenotypes["Alive"]
        assert cells in (64, 128)
        assert abs(alive.value - 0.02) < 3 * alive.standard_error
        share = after.attractors[0].basin_share
        assert share.standard_error >= np.sqrt(share.value * (1 - share.value) / cells) - 1e-12
    assert f"2,000 runs of {cells} distinct cells" in found.to_text(width=999)
