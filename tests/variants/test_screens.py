"""A drug screen: Bliss excess, doses, and ranking by a score."""

import csv
import io

import numpy as np
import pytest

import bnrobust
from tests import needs

# A and B stand in for each other. C and D each save half of the cells, independently.
RULES = {"A": "1", "B": "1", "C": "1", "D": "1", "u": "u", "v": "v", "w": "w"}
RULES |= {"Grow": "(A | B | w) & (C | u) & (D | v)"}
DRUGS = ["A", "B", "C", "D"]


def screen(**options):
    fates = {"phenotypes": ["Grow"], "start": {"w": 0.2}} | options.pop("fates", {})
    return bnrobust.scan(RULES, fates=fates, among=DRUGS, only="knock-outs", **options)


def test_only_knock_outs_are_made_and_the_pairs_go_by_their_bliss_excess():
    found = screen(rank="bliss")
    assert {row.value for row in found.rows} == {0}
    excesses = {"".join(pair.fixed): pair.bliss["Grow"].value for pair in found.doubles}
    assert excesses == pytest.approx({"AB": 0.8} | dict.fromkeys(["AC", "AD", "BC", "BD", "CD"], 0))
    assert "1 of 6 pairs is synergistic by Bliss, led by A = 0, B = 0" in found.to_text(width=999)
    assert {row.value for row in bnrobust.scan(RULES, only="over-expressions").rows} == {1}


def test_a_phenotype_that_rises_is_judged_by_the_chance_that_it_does_not_hold():
    found = screen(rank="bliss", fates={"phenotypes": {"Stop": "!Grow"}})
    assert found.doubles[0].bliss["Stop"].value == pytest.approx(0.8)
    assert [pair.bliss["Stop"].is_clear for pair in found.doubles].count(True) == 1


@pytest.mark.slow
def test_the_error_of_a_bliss_excess_covers_the_truth_as_often_as_it_claims():
    gaps = []
    for seed in range(40):
        fates = {"method": "simulate", "runs": 1000, "start": {"w": 0.2}, "time": 1}
        found = screen(fates=fates, rng=seed, executor=None)
        (pair,) = (pair for pair in found.doubles if list(pair.fixed) == ["C", "D"])
        gaps.append((pair.bliss["Grow"].value, pair.bliss["Grow"].standard_error))
    (truth,) = (
        pair.bliss["Grow"].value
        for pair in screen(fates={"time": 1}).doubles
        if list(pair.fixed) == ["C", "D"]
    )
    scores = np.array([(value - truth) / error for value, error in gaps])
    assert 0.6 < scores.std() < 1.4
    assert abs(scores.mean()) < 0.6


def test_a_grid_of_doses_is_what_each_two_doses_give():
    found = screen(doses=[0.3, 1], fates={"time": 2})
    pair = next(pair for pair in found.doubles if list(pair.fixed) == ["A", "C"])
    assert found.doses == (0, 0.3, 1)
    for i, j in np.ndindex(3, 3):
        steps = {0: f"A=0@{found.doses[i]}, C=0@{found.doses[j]}"}
        truth = bnrobust.fates(RULES, {"w": 0.2}, ["Grow"], time=2, protocol=steps, attractors=0)
        assert pair.grids["Grow"][i][j].value == pytest.approx(truth.phenotypes["Grow"].value)
    rows = list(csv.DictReader(io.StringIO(found.to_csv("doses"))))
    assert len(rows) == 3 * len(found.rows) + 9 * len(found.doubles)
    assert "no potency" in found.to_text(width=999)
    with pytest.raises(bnrobust.ModelError, match="a dose must be from 0 to 1"):
        screen(doses=[1.5])


def test_a_scan_gives_time_courses_and_half_times_on_request():
    cell = {"start": "off", "phenotypes": ["C"], "times": [0, 1]}
    found = bnrobust.scan({"A": "1", "B": "A", "C": "B"}, fates=cell)
    (row,) = (row for row in found.rows if (row.node, row.value) == ("B", 1))
    assert row.fates.half_times["C"].value == pytest.approx(np.log(2), abs=1e-4)
    assert row.fates.half_times["C"].clear
    assert row.fates.time_course.values["C"] == pytest.approx((0, 1 - np.exp(-1)))
    assert len(found.to_csv("time_course").splitlines()) == 1 + 2 * (1 + len(found.rows))


def test_erk_with_myc_max_is_synergistic_on_lncap():
    model = bnrobust.load(needs.shared("corpus/prostate/LNCAP_mutRNA_EGF.bnd"))
    cell = {"time": "file", "runs": 2000}
    found = bnrobust.scan(
        model, fates=cell, down="Proliferation", only="knock-outs", among=["ERK", "MYC_MAX"]
    )
    bliss = found.doubles[0].bliss["Proliferation"]
    assert abs(bliss.value - 0.40) < 4 * bliss.standard_error < 0.15


def test_the_gastric_screen_leads_with_the_pairs_of_flobak_2015():
    model = bnrobust.load(needs.shared("corpus/ginsim/148.zginml"), booleanize=True)
    targets = ["AKT", "MEK", "TAK1", "PI3K", "betacatenin", "GSK3", "p38alpha"]
    cell = {"scores": {"growth": "Prosurvival - Antisurvival"}}
    found = bnrobust.scan(model, fates=cell, down="growth", only="knock-outs", among=targets)
    pairs = [set(pair.fixed) for pair in found.doubles]
    published = [{a, b} for a in ("AKT", "PI3K") for b in ("MEK", "TAK1")] + [{"MEK", "p38alpha"}]
    assert len(pairs) == 21
    assert all(pair in pairs[:5] for pair in published)
