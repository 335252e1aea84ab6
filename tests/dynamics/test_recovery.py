"""Each attractor is listed once, and a flip's destination is told from others in its trap space."""

from pathlib import Path

import pytest

import bnrobust
from tests import needs
from tests.dynamics.test_sampled_fates import assert_covers

TWO_IN_ONE_SPACE = {
    "x0": "!x1 & !x2 | x0 & x1",
    "x1": "!x1 | !x0 & !x2 | x0 & x2",
    "x2": "x1 ^ x2",
}
START = {"x0": 1, "x1": 0, "x2": 0}


def test_an_attractor_that_is_both_listed_and_known_by_its_trap_space_has_one_row():
    latch = {"L": "L | " + " & ".join(f"o{k}" for k in range(10)), "X": "!X"}
    latch |= {f"o{k}": f"!o{k} & !L" for k in range(10)}
    latch |= {f"p{k}": f"p{k} & p{(k + 1) % 16} & !p{(k + 2) % 16}" for k in range(16)}
    (only,) = bnrobust.fates(latch, phenotypes=["L"], runs=4000).attractors
    assert (only.states, only.tips) == (2, ())
    assert_covers(only.recovery, 1)


@pytest.mark.parametrize("flickering", [0, 24])
def test_a_flip_into_another_attractor_of_the_same_trap_space_is_no_recovery(flickering):
    model = TWO_IN_ONE_SPACE | {f"o{k}": f"!o{k}" for k in range(flickering)}
    (only,) = bnrobust.fates(model, START, ["x0"], method="simulate", runs=20_000).attractors
    assert only.recovery.standard_error < 0.01
    assert only.recovery.lower == only.recovery.upper
    assert_covers(only.recovery, (3 * 11 / 18 + flickering) / (3 + flickering))


def test_two_attractors_in_one_trap_space_are_both_listed():
    exact = bnrobust.fates(TWO_IN_ONE_SPACE, phenotypes=["x0"])
    found = bnrobust.fates(TWO_IN_ONE_SPACE, phenotypes=["x0"], method="simulate", runs=8000)
    assert len(found.attractors) == len(exact.attractors) == 2
    for one in found.attractors:
        (truth,) = (
            own for own in exact.attractors if own.mean_state == pytest.approx(one.mean_state)
        )
        assert_covers(one.basin_share, truth.basin_share.value)
        assert_covers(one.recovery, truth.recovery.value)


# Dose keeps its level. Y latches at 2 from a level of 1 or more, and else stays at 0. Z latches on Y.
LEVELS = """Target,Level,Rule
Dose,1,Dose=1
Dose,2,Dose=2
Y,2,Y>=1
Z,1,Z & Y=2 | Y=1 & Dose=2
"""


@pytest.mark.parametrize("method", ["exact", "simulate"])
def test_a_species_with_levels_is_one_node_and_moves_by_one_level(method):
    model = bnrobust.loads(LEVELS, booleanize=True)
    (low,) = bnrobust.fates(model, "off", method=method).attractors
    (high,) = bnrobust.fates(model, "Dose=0,Y=2,Z=1", method=method).attractors
    # From 0, Y rises for good and Z falls back. From 2, Y falls to 1, and races Z to come back.
    assert_covers(low.recovery, (0 + 1) / 2)
    assert_covers(high.recovery, (1 / 2 + 0) / 2)
    assert [tip.node for tip in low.tips] == ["Y_b1"]
    assert {tip.node for tip in high.tips} == {"Y_b2", "Z"}


def test_a_middle_level_moves_to_either_neighbour_alike():
    model = bnrobust.loads("Target,Level,Rule\nY,1,Y>=1\nY,2,0", booleanize=True)
    (middle,) = bnrobust.fates(model, "Y=1").attractors
    assert middle.recovery.value == pytest.approx(1 / 2)


def test_the_recovery_of_lysis_and_lysogeny():
    found = bnrobust.fates(bnrobust.load(needs.shared("corpus/ginsim/158.zginml"), booleanize=True))
    recoveries = {one.kind: round(one.recovery.value, 3) for one in found.attractors}
    assert recoveries == {"cyclic": 0.953, "fixed point": 0.763}


def test_all_variables_of_an_input_rank_as_inputs_and_fates_get_no_warning_about_levels(cli):
    Path("m.csv").write_text(LEVELS)
    scan = cli("scan", "m.csv", "--booleanize", "--fates", "--all")
    assert "Dose_b2 = 1 (input)" in scan.out
    for outcome in (scan, cli("analyze", "m.csv", "--booleanize", "--fates")):
        assert "Booleanized" not in outcome.err
        assert "one-step values average over states" in " ".join(outcome.out.split())
    for further in ([], ["--fates", "--long-run"]):
        assert "Booleanized" in cli("analyze", "m.csv", "--booleanize", *further).err


@pytest.mark.parametrize("seed", range(5))
def test_where_flips_are_too_many_to_try_a_sample_of_them_covers_the_recovery(seed, monkeypatch):
    """Each of the first hundred nodes latches, and the others come back."""
    monkeypatch.setattr("bnrobust.dynamics.fates.limits.RECOVERY_VALUES", 0)
    model = {f"a{k}": f"a{k} & !b{k}" for k in range(100)}
    model |= {f"b{k}": f"b{k} & b{(k + 1) % 300} & b{(k + 2) % 300}" for k in range(300)}
    found = bnrobust.fates(model, "off", method="simulate", runs=200, rng=seed)
    (only,) = found.attractors
    assert only.flips_tried == 0.25
    assert 0.02 < only.recovery.standard_error < 0.06
    assert_covers(only.recovery, 0.75)
    assert "a sample of 25% of the flips" in found.to_text(show_all=True, width=999)
