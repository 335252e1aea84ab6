"""A half-time is the first crossing, whatever the horizon."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

import bnrobust
from tests import fate_oracle


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("time", [None, 7, 1e9])
def test_half_times_match_the_matrix_exponential(seed, time):
    network, rates, start, text = fate_oracle.random_case(seed, 5)
    chain = fate_oracle.Chain(network, rates)
    first = chain.start(start)
    found = bnrobust.fates(bnrobust.loads(text), start, list(network), time=time)
    grid, step, mass = np.arange(4000) / 200, expm(chain.generator / 200), [first]
    for _ in grid[1:]:
        mass.append(mass[-1] @ step)
    last = first @ (expm(chain.generator * time) if time == 7 else chain.limit) @ chain.bits
    for column, name in enumerate(network):
        curve = np.array(mass) @ chain.bits[:, column]
        assert found.phenotypes[name].value == pytest.approx(last[column], abs=1e-9)
        assert (name in found.half_times) == (abs(last[column] - curve[0]) > 0.02)
        if name in found.half_times:
            half = (curve[0] + last[column]) / 2
            place = np.argmax(np.sign(last[column] - curve[0]) * (curve - half) >= 0)

            def gap(t, column=column, half=half):
                return first @ expm(chain.generator * t) @ chain.bits[:, column] - half

            right = brentq(gap, grid[place - 1], grid[place])
            assert found.half_times[name].value == pytest.approx(right, rel=1e-5)


@pytest.mark.parametrize(
    ("options", "right"),
    [({"time": 1e9}, [0.209, 1.747]), ({"noise": 1e-4}, [0.047, 1.68])],
)
def test_a_late_time_or_weak_noise_does_not_hide_an_early_crossing(options, right):
    found = bnrobust.fates("krumsiek2011", "progenitor", ["Gfi1", "EKLF"], **options)
    assert [one.value for one in found.half_times.values()] == pytest.approx(right, rel=0.01)


def test_every_round_is_looked_at():
    found = bnrobust.fates("faure2006", ["off", "CycD=1"], ["CycE"], "synchronous")
    assert found.half_times["CycE"] == bnrobust.Value(2.0)


def test_a_cycle_that_has_mixed_gives_its_limit_at_any_later_time():
    late, limit = (bnrobust.fates("faure2006", "CycD=1", ["CycB"], time=t) for t in (1e9, None))
    assert late.method == "exact"
    assert late.phenotypes["CycB"].value == pytest.approx(limit.phenotypes["CycB"].value, abs=1e-10)
    assert late.half_times["CycB"].value == pytest.approx(0.476, abs=5e-4)


@pytest.mark.parametrize("method", ["auto", "simulate"])
def test_a_slow_rate_is_waited_for(method):
    model = bnrobust.loads("A, 1\nB, 1\nC, 1").variant("A up*1e-7")
    half = bnrobust.fates(model, "off", ["A"], method=method, runs=2000).half_times["A"]
    assert half.value == pytest.approx(1e7 * math.log(2), abs=4 * half.standard_error)
    assert half.standard_error < half.value / 10


def test_a_step_that_makes_the_jump_gives_its_own_time():
    found = bnrobust.fates({"A": "0"}, "off", ["A"], protocol={37.25: "A=1"})
    assert found.half_times["A"].value == pytest.approx(37.25, abs=1e-9)
