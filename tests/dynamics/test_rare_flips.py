"""Lifetimes and occupancies under rare flips, against the dense chain."""

import numpy as np
import pytest

import bnrobust
from tests.dynamics.test_noise_and_schemes import MYELOID, limit_of
from tests.dynamics.test_sampled_fates import assert_covers
from tests.fate_oracle import Chain, random_case


def by_brute_force(chain, start):
    """By an attractor's mean state: its rate of leaving, and its occupancy."""
    rates = np.zeros((len(chain.attractors),) * 2)
    arrivals = np.array([chain.limit[:, states].sum(axis=1) for states in chain.attractors]).T
    means = []
    for place, states in enumerate(chain.attractors):
        weights = chain.limit[states[0], states]
        means.append(weights @ chain.bits[states])
        for name in set(chain.names) - set(chain.inputs):
            rates[place] += weights @ arrivals[[chain.flipped(one, name) for one in states]]
    rates[rates < 1e-12] = 0
    np.fill_diagonal(rates, 0)
    step = np.eye(len(rates)) + (rates - np.diag(rates.sum(axis=1))) / len(chain.names)
    return np.array(means), rates.sum(axis=1), chain.start(start) @ arrivals @ limit_of(step)


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("seed", range(30))
def test_values_match_brute_force(seed, method):
    network, rates, start, text = random_case(seed)
    means, leaving, shares = by_brute_force(Chain(network, rates), start)
    found = bnrobust.fates(bnrobust.loads(text), start, list(network), method=method, runs=4000)
    assert not found.unfollowed
    for one in (*found.attractors, *found.further_attractors):
        place = np.abs(means - [one.mean_state[name] for name in network]).sum(axis=1).argmin()
        assert_covers(one.occupancy, shares[place])
        assert (one.lifetime is None) == (not leaving[place])
        if one.lifetime:
            assert_covers(one.lifetime, 1 / leaving[place])
    for name, value in zip(network, shares @ means, strict=True):
        assert_covers(found.under_rare_flips[name], value)


def test_the_granulocyte_takes_most_cells_and_keeps_few():
    found = bnrobust.fates(*MYELOID)
    shares = [one.value for one in found.under_rare_flips.values()]
    assert shares == pytest.approx([0.237448, 0.090871, 0.246995], abs=1e-6)
    assert found.attractors[0].lifetime.value == pytest.approx(16 / 41)
    assert [one.basin_share.value for one in found.further_attractors] == [0, 0]


def test_occupancy_is_the_limit_of_the_noisy_chain():
    rare, noisy = bnrobust.fates(*MYELOID), bnrobust.fates(*MYELOID, noise=1e-9)
    for name, one in noisy.phenotypes.items():
        assert one.value == pytest.approx(rare.under_rare_flips[name].value, abs=1e-7)


def test_what_goes_to_attractors_that_are_not_followed_is_bounded():
    switches = {f"{a}{k}": f"!{b}{k}" for k in range(8) for a, b in ("AB", "BA")}
    found = bnrobust.fates(switches, ["off", {f"A{k}": 1 for k in range(8)}], ["A0"])
    assert found.unfollowed == pytest.approx(1)
    assert found.under_rare_flips["A0"].bounds == (0, 1)
    assert found.attractors[0].lifetime.value == pytest.approx(1 / 8)
    assert "not followed far enough" in " ".join(found.to_text(show_all=True).split())


def test_fates_that_only_two_flips_leave_are_named_as_such():
    found = bnrobust.fates(dict.fromkeys("ABC", "A & B | A & C | B & C"), "random", ["A"])
    assert found.has_islands
    assert [one.lifetime for one in found.attractors] == [None, None]
    assert "only by two flips at once" in " ".join(found.to_text(show_all=True).split())
