from itertools import combinations
from random import Random

import numpy as np
import pytest

import bnrobust
from tests import needs, oracle

PROPENSITIES = (0.9, 0.4)


def assert_within_error(values, errors, expected):
    assert np.all(np.abs(np.subtract(values, expected)) <= 4.5 * np.array(errors) + 1e-12), (
        values,
        expected,
    )


def enumerated(network, dynamics, flip_sets, steps, burn_in):
    """The exact distribution over pairs of states, as mean distances and merged shares."""
    names, states = list(network), oracle.states(list(network))
    bits = np.array([list(state.values()) for state in states])
    chances = dict.fromkeys(names, PROPENSITIES) if dynamics == "sdds" else None
    on = np.array(
        [
            [float(oracle.chance_on(network, name, state, chances)) for name in names]
            for state in states
        ]
    )
    updated = np.eye(len(names), dtype=bool) if dynamics == "asynchronous" else [True]
    moves = [
        np.where(bits[None], (q := np.where(mask, on, bits))[:, None], 1 - q[:, None]).prod(2)
        for mask in updated
    ]
    start = np.full(len(states), 1 / len(states)) @ np.linalg.matrix_power(
        np.mean(moves, 0), burn_in
    )
    pairs = np.zeros((len(states), len(states)))
    for index, state in enumerate(states):
        for flips in flip_sets:
            pairs[index, states.index(oracle.flipped(state, flips))] += start[index] / len(
                flip_sets
            )
    distances, history = (bits[:, None] != bits).sum(2), []
    for _ in range(steps + 1):
        history.append(((pairs * distances).sum(), np.trace(pairs), (pairs * distances**2).sum()))
        pairs = np.mean([move.T @ pairs @ move for move in moves], 0)
    return np.array(history).T


@pytest.mark.parametrize("dynamics", ["synchronous", "asynchronous", "sdds"])
@pytest.mark.parametrize("seed", range(8))
def test_later_steps_agree_with_enumeration(seed, dynamics):
    network = oracle.random_network(Random(seed), 5, probabilistic=seed > 5)
    flips, burn_in, pairs = 1 + seed % 4, 2 * (seed % 2), 64_000
    options = {
        "dynamics": dynamics,
        "sdds": PROPENSITIES if dynamics == "sdds" else None,
        "burn_in": burn_in,
        "pairs": pairs,
        "rng": seed,
    }
    model = bnrobust.loads(oracle.network_text(network))
    each = bnrobust.damage(model, 5, flips="each", **options)
    for curve, flip_sets in (
        (
            bnrobust.damage(model, 5, flips=flips, **options).overall,
            list(combinations(network, flips)),
        ),
        (each.by_node["n1"], [["n1"]]),
    ):
        distance, merged, square = enumerated(network, dynamics, flip_sets, 5, burn_in)
        true_error = np.sqrt((square - distance**2).clip(0) / pairs)
        assert curve.distance_error == pytest.approx(true_error, rel=0.15, abs=2e-4)
        assert_within_error(curve.mean_distance, true_error, distance)
        assert_within_error(
            curve.merged_share, np.sqrt((merged * (1 - merged)).clip(0) / pairs), merged
        )
    assert_within_error(
        each.overall.mean_distance,
        each.overall.distance_error,
        enumerated(network, dynamics, list(combinations(network, 1)), 5, burn_in)[0],
    )


@pytest.mark.parametrize(
    ("folder", "name"), needs.corpus("bnet")[::9] + needs.corpus("pyboolnet")[::4]
)
def test_the_first_step_is_the_exact_derrida_value(folder, name):
    model, expected = (
        bnrobust.load(needs.shared(f"corpus/{folder}/{name}")),
        needs.expected(folder)[name],
    )
    for key, flips, options in (
        ("derrida", 1, {}),
        ("derrida", 3, {}),
        ("derrida_inputs_excluded", 2, {"inputs": "exclude"}),
        ("sdds_0.9_0.5", 1, {"sdds": (0.9, 0.5)}),
    ):
        curve = bnrobust.damage(model, 1, flips=flips, rng=3, **options).overall
        assert_within_error(
            curve.mean_distance[1], curve.distance_error[1], expected[key][str(flips)]
        )


def test_rules_too_wide_to_analyze_can_be_simulated():
    model = {"x": " ^ ".join(f"g{i}" for i in range(1200))}
    assert bnrobust.damage(model, 3, flips="each", pairs=64).by_node["g7"].mean_distance == (
        1,
        2,
        2,
        2,
    )


def test_many_blocks_add_up():
    exact = bnrobust.analyze("faure2006")
    for pairs in (64, 6400):
        each = bnrobust.damage("faure2006", 1, flips="each", pairs=pairs, rng=1)
        for name, curve in each.by_node.items():
            assert_within_error(
                curve.mean_distance[1], curve.distance_error[1], exact.nodes[name].spread
            )


def test_an_estimate_says_so_and_can_be_repeated_from_its_seed():
    first = bnrobust.damage("faure2006", pairs=100)
    assert (first.pairs, first.to_dict()["estimate"]) == (128, True)
    assert bnrobust.damage("faure2006", pairs=100, rng=first.seed) == first


@pytest.mark.parametrize(
    "options",
    [
        {"flips": 11},
        {"steps": 0},
        {"dynamics": "sdds"},
        {"dynamics": "random"},
        {"pairs": 0},
        {"rng": -1},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=r"must|need"):
        bnrobust.damage("faure2006", **options)


@pytest.mark.parametrize("seed", range(4))
def test_noise_gets_its_control_with_no_flip(seed):
    network = oracle.random_network(Random(seed), 5)
    model = bnrobust.loads(oracle.network_text(network))
    result = bnrobust.damage(model, 4, sdds=PROPENSITIES, rng=seed)
    expected = enumerated(network, "sdds", [[]], 4, 0)[0]
    assert_within_error(result.control.mean_distance, result.control.distance_error, expected)
    assert "with no flip" in result.to_text(width=300)
    assert "control_mean_distance" in result.to_csv()
    assert bnrobust.damage(model, 4).control is None


@pytest.mark.parametrize("flips", [1, "each"])
def test_flipped_inputs_are_told_apart_from_other_flips(flips):
    # The input and its two followers stay apart. Any other flip is gone in two steps.
    result = bnrobust.damage({"i": "i", "a": "i", "b": "a", "c": "0"}, 3, flips=flips, rng=1)
    assert (result.input_flips.mean_distance[3], result.other_flips.mean_distance[3]) == (3, 0)
    assert result.input_share == pytest.approx(1 / 4, abs=0.02)
    assert result.overall.mean_distance[3] == pytest.approx(3 * result.input_share)
    (_, errors), _ = result._parts()
    assert errors[3] == pytest.approx(result.overall.distance_error[3], rel=0.01)
    assert "never heals" in result.to_text(width=300)
