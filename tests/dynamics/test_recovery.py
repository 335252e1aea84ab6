"""Each attractor is listed once, and a flip's destination is told from others in its trap space."""

import pytest

import bnrobust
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
