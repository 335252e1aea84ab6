"""Noise, flips and recovery act on all but the inputs of the model as it was loaded."""

import pytest

import bnrobust
from tests import samples

LATCH = "S, S\nA, A | S"
CELL = {"start": "S=0,A=0", "phenotypes": ["A"], "noise": 0.1}


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize(
    ("variant", "options"),
    [
        ("S=0", {}),
        ("S=0@0.5", {}),
        ("S->A=0", {}),
        ("A=A", {}),
        ("A up*0", {}),
        (None, {"rate_factors": {"A": (0, 1)}}),
        (None, {"protocol": {1: "S=0"}}),
        ("S=0", {"dynamics": "synchronous"}),
        ("S=0", {"dynamics": "random-order"}),
    ],
)
def test_a_node_that_is_left_holding_itself_keeps_its_noise(variant, options, method):
    model = bnrobust.loads(LATCH)
    model = model.variant(variant) if variant else model
    found = bnrobust.fates(model, **CELL, **options, method=method, runs=4000, attractors=0)
    value = found.phenotypes["A"]
    assert value.bounds == pytest.approx((0.5, 0.5), abs=1e-9 + 4 * value.standard_error)


def test_an_input_that_is_given_a_rule_follows_it_without_noise():
    # S copies the constant K, which is ON for 1.1 of each 1.2 units of time.
    model = bnrobust.loads("K, 1\nS, S")
    edited = bnrobust.fates(model.variant("S=K"), "off", ["S"], noise=0.1, method="exact")
    stepped = bnrobust.fates(model, "off", ["S"], noise=0.1, protocol={0: "S=K"}, method="exact")
    values = [one.phenotypes["S"].value for one in (edited, stepped)]
    assert values == pytest.approx([11 / 12] * 2)


def test_each_threshold_of_a_species_has_noise():
    nodes = {'"X" maxvalue="2"': '<parameter idActiveInteractions="X:X" val="2"/>'}
    text = samples.ginml(nodes, [("X", "X", 'id="X:X" minvalue="1"')])
    found = bnrobust.fates(bnrobust.loads(text, booleanize=True), "X=0", {"on": "X>=1"}, noise=0.1)
    assert found.phenotypes["on"].value == pytest.approx(23 / 24)


def test_a_scan_gives_what_each_variant_gives_alone():
    model = bnrobust.load("krumsiek2011")
    cell = {"start": "progenitor", "phenotypes": ["granulocyte"], "noise": 0.01}
    rows = bnrobust.scan(model, fates=cell, only="knock-outs", executor=1).rows
    values = {row.node: row.fates.phenotypes["granulocyte"].value for row in rows}
    for node, right in {"GATA1": 0.248, "SCL": 0.191, "FOG1": 0.146}.items():
        alone = bnrobust.fates(model.fix({node: 0}), **cell, attractors=0).phenotypes["granulocyte"]
        assert (values[node], alone.value) == pytest.approx((right, right), abs=5e-4)


def test_such_a_node_is_flipped_for_recovery_and_under_rare_flips():
    model = bnrobust.loads(LATCH)
    for found in (
        bnrobust.fates(model.fix({"S": 0}), "A=0", ["A"]),
        bnrobust.fates(model, "off", ["A"], protocol={0: "S=0"}),
    ):
        assert found.attractors[0].recovery.value == 0
        assert found.under_rare_flips["A"].value == pytest.approx(0.5)


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_a_line_of_booleannet_takes_one_turn_in_random_order(method):
    model = bnrobust.loads("A = B = C = False\nD = True\nA* = B* = not C\nC* = D and not A")
    phenotypes = {"B": "B", "apart": "A ^ B"}
    found = bnrobust.fates(model, None, phenotypes, "random-order", time=1, method=method)
    assert found.phenotypes["B"].value == pytest.approx(0.5, abs=0.01 * (method != "exact") + 1e-9)
    assert found.phenotypes["apart"].value == 0
