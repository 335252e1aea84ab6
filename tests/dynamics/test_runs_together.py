"""Runs that take their events together, or by weights, are those of the Markov chain."""

import math

import numpy as np
import pytest

import bnrobust
from bnrobust.dynamics.fates import limits
from bnrobust.dynamics.fates.probabilities import blocks_of_runs, space_parts, time_averages


def z_scores(found, truth):
    return np.array([(one.value - truth) / one.standard_error for one in found])


@pytest.fixture
def events_together(monkeypatch):
    taken, kernel = [], blocks_of_runs.run_together

    def counted(*arguments):
        taken.append(kernel(*arguments))
        return taken[-1]

    monkeypatch.setattr(blocks_of_runs, "run_together", counted)
    return taken


@pytest.mark.parametrize("nodes", [1, 3, 8, 9, 21, 130, 256])
def test_each_of_many_movable_nodes_flips_at_its_rate(nodes, events_together):
    rules = {f"x{k}": "1" for k in range(nodes)}
    found = bnrobust.fates(
        rules, "off", ["x0"], method="simulate", runs=20_000, attractors=0, time=0.7
    )
    scores = z_scores(found.probability_on.values(), 1 - math.exp(-0.7))
    assert sum(events_together) > 0.4 * 20_000 * nodes
    assert np.abs(scores).max() < 4.5
    assert abs(scores.mean()) < 4 / math.sqrt(nodes)


@pytest.mark.parametrize("rivals", [2, 3, 5, 11])
def test_each_rival_wins_a_race_as_often(rivals, events_together):
    names = [f"x{k}" for k in range(rivals)]
    rules = {one: f"{one} | !({' | '.join(names)})" for one in names}
    found = bnrobust.fates(rules, "off", names, method="simulate", runs=100_000, attractors=0)
    assert sum(events_together) > 90_000
    assert np.abs(z_scores(found.phenotypes.values(), 1 / rivals)).max() < 4


def test_the_runs_of_one_block_are_independent():
    def share(seed):
        rules = {"A": "1", "B": "A"}
        found = bnrobust.fates(
            rules, "off", ["B"], method="simulate", runs=512, attractors=0, rng=seed, time=2
        )
        return found.phenotypes["B"].value

    truth = 1 - 3 * math.exp(-2)
    shares = np.array([share(seed) for seed in range(100)])
    assert 0.75 < shares.std() / math.sqrt(truth * (1 - truth) / 512) < 1.25


def test_neither_the_cores_nor_the_slices_change_an_estimate(monkeypatch):
    def answer(threads):
        monkeypatch.setenv("BNROBUST_THREADS", threads)
        return bnrobust.fates("krumsiek2011", method="simulate", runs=9000, attractors=0).to_json()

    assert limits.CELLS_WORTH_THREADS < 9000 * 11 < limits.CELLS_ON_ONE_CORE
    assert answer("1") == answer("2")


@pytest.fixture
def watched_together(monkeypatch):
    """Solve no part of a trap space, and count the runs that are then watched together."""
    counts, kernel = [], time_averages.watch_together

    def counted(*arguments):
        counts.append(len(arguments[4]))
        kernel(*arguments)

    monkeypatch.setattr(space_parts.TrappedRuns, "solve", lambda *_: None)
    monkeypatch.setattr(time_averages, "watch_together", counted)
    return counts


def ring(size):
    return {f"r{k}": f"r{k - 1}" if k else f"!r{size - 1}" for k in range(size)}


UNEVEN = {"A": "!C", "B": "A", "C": "A & B", "D": "A & B & C | D & A", "E": "!E & D"}


@pytest.mark.parametrize(
    "rules",
    [
        ring(1),
        ring(7),
        UNEVEN,
        UNEVEN | {"I": "I", "A": "!C & I", "J": "!J & !I", "K": "K & A | J & !I"},
    ],
)
def test_runs_that_are_watched_together_show_each_state_by_its_time(rules, watched_together):
    """Averages by event would differ, as some states have more ways out than others."""
    first, *_, last = [*rules] * 2
    both = {"both": f"{first} & {last}"}
    truth = bnrobust.fates(rules, "random", both, method="exact")
    found = bnrobust.fates(rules, "random", both, method="simulate", runs=30_001, attractors=0)
    assert (sum(watched_together) > 30_000, found.unsettled) == (True, 0)
    pairs = [(found.phenotypes["both"], truth.phenotypes["both"])]
    pairs += [(found.probability_on[node], truth.probability_on[node]) for node in rules]
    for own, exact in pairs:
        assert abs(own.value - exact.value) <= 4.5 * own.standard_error < 0.02


def test_the_cores_do_not_change_an_average_over_time(watched_together, monkeypatch):
    def answer(threads):
        monkeypatch.setenv("BNROBUST_THREADS", threads)
        return bnrobust.fates(UNEVEN, method="simulate", runs=5000, attractors=0).to_json()

    assert answer("1") == answer("3")
    assert sum(watched_together) > 10_000


@pytest.mark.parametrize("gap", [1e3, 1e9, 1e15, 1e150])
def test_slow_rivals_race_fairly_between_fast_events(gap):
    rules = {"F": "1", "A": "A | F & !B", "B": "B | F & !A", "G": "A | B", "C": "G"}
    factors = {"F": (gap, gap), "G": (gap, gap), "A": (3 / gap, 1), "B": (1 / gap, 1)}
    ask = {"method": "simulate", "runs": 20_000, "attractors": 0, "rate_factors": factors}
    late = bnrobust.fates(rules, "off", ["A"], **ask).phenotypes.values()
    assert abs(z_scores(late, 0.75)[0]) < 4
    early = bnrobust.fates(rules, "off", ["G"], time=gap / 4, **ask).phenotypes.values()
    assert abs(z_scores(early, 1 - math.exp(-1))[0]) < 4
