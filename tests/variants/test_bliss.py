"""The direction of a Bliss excess is that of the largest change."""

import numpy as np
import pytest

import bnrobust
from bnrobust.dynamics.estimates import Series
from bnrobust.variants.scanning.doses import bliss_excess

CANCELLING = "A, 1\nB, 1\nu, u\nv, v\nP, (A & B | !A & !B) & u | (A & !B | !A & B) & v"


def screen(**options):
    cell = {"start": "u=0.1,v=0.5", "phenotypes": ["P"]} | options.pop("cell", {})
    model = bnrobust.loads(CANCELLING)
    return bnrobust.scan(
        model, fates=cell, only="knock-outs", among=["A", "B"], rank="bliss", executor=1, **options
    )


@pytest.mark.parametrize("time", [18, 40])
@pytest.mark.parametrize(("method", "seed"), [("exact", 0), *(("simulate", k) for k in range(3))])
def test_drugs_that_cancel_are_antagonistic(time, method, seed):
    excess = screen(cell={"time": time, "method": method}, rng=seed).doubles[0].bliss["P"]
    right = (0.5 / 0.9) ** 2 - 1
    assert excess.value == pytest.approx(right, abs=1e-5 + 4 * excess.standard_error)
    assert excess.is_clear


def test_a_direction_in_doubt_leaves_the_excess_unclear():
    four = [Series(np.array([mean]), 0.005) for mean in (0.5, 0.8, 0.5, 0.195)]
    assert not bliss_excess(*four).is_clear
    assert bliss_excess(*four[:3], Series(np.array([0.05]), 0.005)).is_clear


def test_the_map_marks_pairs_by_bliss():
    # Each drug leaves half, and both a fifth: beyond both, but less than their sum explains.
    model = bnrobust.loads("A, 1\nB, 1\nu, u\nv, v\nP, A & B | (A | B) & u | !A & !B & v")
    legends = []
    for both in (0.2, 0.3):
        cell = {"start": {"u": 0.5, "v": both}, "phenotypes": ["P"]}
        scan = bnrobust.scan(model, fates=cell, only="knock-outs", among=["A", "B"], rank="bliss")
        axes = bnrobust.plot.pairs(scan)
        legends.append(bool(axes.get_legend() or axes.figure.legends))
    assert legends == [True, False]
