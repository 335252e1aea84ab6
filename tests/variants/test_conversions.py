"""Which cell type becomes which, against the same question asked one case at a time."""

from dataclasses import replace

import pytest

import bnrobust
from bnrobust_parsers.stored import Joint, Start
from tests import needs

RULES = {"S": "S", "T": "T", "A": "!B & (A | S) | S & !T", "B": "!A & (B | T)", "Tick": "A & !Tick"}
STATES = {
    "alpha": {"A": 1, "B": 0},
    "beta": {"A": 0, "B": 1},
    "naive": {"A": 0, "B": 0},
    "both": {"A": 1, "B": 1},
    "quiet": {"S": 0, "T": 0},
    "mixed": {"S": 1, "T": 1},
    "signal": {"S": 1, "T": 0},
}


def switch(states=STATES):
    model = bnrobust.loads("\n".join(f"{node}, {rule}" for node, rule in RULES.items()))
    starts = {
        name: Start(Joint.single(*one) for one in own.items()) for name, own in states.items()
    }
    model.graph.graph["stored"] = replace(model.stored, starts=starts)
    return model


def test_each_case_equals_the_fates_from_that_state_in_that_environment():
    model = switch()
    found = bnrobust.scan(model, environments=True)
    assert {row.label for row in found.rows} == {"quiet", "mixed", "signal"}
    assert len(found.conversions) == 12
    for one in found.conversions:
        own = bnrobust.fates(model.variant(one.environment), one.cell_type, list(one.becomes))
        assert one.runs is None
        assert {n: v.value for n, v in one.becomes.items()} == pytest.approx(
            {n: v.value for n, v in own.phenotypes.items()}
        )
        assert (one.other.value, bool(one.stable_states)) == (0, one.cell_type != "both")
    text = " ".join(found.to_text().split())
    assert "beta alpha signal" in text
    assert "naive alpha mixed (50%), signal" in text
    assert "stable in no stored environment: both" in text
    assert "naive,mixed,1,,beta,0.5" in found.to_csv("conversions")


def test_what_is_missing_is_named():
    with pytest.raises(bnrobust.ModelError, match="no state that sets only inputs"):
        bnrobust.scan("krumsiek2011", environments=True)
    with pytest.warns(UserWarning, match="stores no cell type"):
        assert not bnrobust.scan(switch({"quiet": {"S": 0}}), environments=True).conversions
    with pytest.warns(UserWarning, match="stable in no stored environment"):
        found = bnrobust.scan(switch(), environments=True, fates={"phenotypes": ["A", "A & B"]})
    assert {one.cell_type for one in found.conversions} == {"A"}


def test_naive_t_helper_cells_polarize_as_in_naldi_2010(cli):
    model = needs.shared("corpus/ginsim/156.zginml")
    found = cli("scan", model, "--booleanize", "--environments", "--runs", 256, "-f", "json").json
    naive = {
        one["environment"]: max(one["becomes"], key=lambda name: one["becomes"][name]["value"])
        for one in found["conversions"]
        if one["cell_type"] == "Th0"
    }
    for environment, lineage in {
        "none": "Th0",
        "pro_1": "Th1",
        "pro_2": "Th2",
        "pro_17": "Th17",
        "pro_reg": "Treg",
    }.items():
        assert naive[environment].partition("_")[0] == lineage
