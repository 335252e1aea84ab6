import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import pytest

import bnrobust
from tests import oracle
from tests.long_run_oracle import MEASURES, Synchronous, with_fixed

REDUNDANT = {"a": "1", "b": "1", "survival": "a | b", "death": "!survival"}


def network_and_model(seed, nodes=6):
    network = oracle.random_network(Random(seed), nodes)
    return network, bnrobust.loads(oracle.network_text(network))


@pytest.mark.parametrize("inputs", ["hold", "exclude"])
@pytest.mark.parametrize("seed", range(8))
def test_every_row_against_brute_force_on_the_edited_model(seed, inputs):
    network, model = network_and_model(seed, 5)
    watch, wild = list(network)[:3], Synchronous(network)
    scan = bnrobust.scan(model, edges=True, watch=watch, inputs=inputs)
    for row in scan.rows:
        truth = Synchronous(with_fixed(network, {row.node: row.value}, row.target))
        shift, fixed = row.long_run, row.node if row.target is None else None
        assert (shift.exact, shift.attractor_count) == (True, len(truth.basins))
        on = {node: row.value if node == fixed else truth.on[node] for node in watch}
        assert {node: one.value for node, one in shift.probability_on.items()} == pytest.approx(on)
        effect = sum(abs(on[node] - wild.on[node]) for node in watch if node != fixed)
        assert shift.effect.value == pytest.approx(effect)
        if shared := truth.flipped(inputs) & wild.flipped(inputs):
            for name, value in truth.measures(among=shared).items():
                change = value - wild.measures(among=shared)[name]
                own = getattr(shift, name)
                assert (own.value, own.change) == pytest.approx((value, change))
    effects = [round(row.long_run.effect.value, 9) for row in scan.rows]
    assert effects == sorted(effects, reverse=True)


@pytest.mark.parametrize("seed", range(6))
def test_simulated_rows_are_within_their_errors_and_claim_no_false_effect(seed):
    _, model = network_and_model(seed, 9)
    exact, simulated = (
        {(r.node, r.value): r.long_run for r in bnrobust.scan(model, long_run={"method": m}).rows}
        for m in ("exact", "simulate")
    )
    for key, shift in simulated.items():
        assert not shift.exact
        pairs = [(getattr(shift, name), getattr(exact[key], name)) for name in MEASURES]
        pairs += zip(shift.probability_on.values(), exact[key].probability_on.values(), strict=True)
        for ours, truth in pairs:
            assert abs(ours.change - truth.change) <= 4.5 * ours.change_error
            assert truth.change or not ours.clear


def test_shared_random_states_show_a_difference_far_below_the_error_of_either_value():
    latch = {"rare": "i1 & i2 & i3 & i4 & i5 & i6 & i7 & i8 & k", "out": "j | rare", "k": "1"}
    scan = bnrobust.scan(latch, long_run={"method": "simulate"})
    shift = next(r for r in scan.rows if (r.node, r.value) == ("k", 0)).long_run.probability_on[
        "out"
    ]
    assert shift.clear
    assert shift.change == pytest.approx(-(2.0**-9), abs=4 * shift.change_error)
    assert shift.change_error < shift.standard_error / 5


@pytest.mark.parametrize("seed", range(4))
def test_double_mutants_against_brute_force(seed):
    network, model = network_and_model(seed)
    scan, wild = (
        bnrobust.scan(model, double=["n0", "n1", "n2"], watch=network),
        Synchronous(network),
    )
    assert len(scan.doubles) == 3 * 4
    for pair in scan.doubles:
        both = Synchronous(with_fixed(network, dict(pair.fixed))).on
        a, b = (Synchronous(with_fixed(network, {n: v})).on for n, v in pair.fixed.items())
        expected = {n: both[n] - a[n] - b[n] + wild.on[n] for n in both}
        assert {n: one.value for n, one in pair.interaction.items()} == pytest.approx(expected)
        ranges = {n: sorted((wild.on[n], a[n], b[n])) for n in both}
        excess = sum(
            max(r[0] - both[n], both[n] - r[2], 0)
            for n, r in ranges.items()
            if abs(expected[n]) > 1e-12
        )
        assert pair.excess.value == pytest.approx(excess)


def test_a_synthetic_lethal_pair_comes_first(cli):
    Path("m.bnet").write_text(bnrobust.analyze(REDUNDANT).model.dumps())
    data = cli("scan", "m.bnet", "--double", "-f", "json").json
    assert data["watched"] == ["death"]
    assert [pair["fixed"] for pair in data["doubles"] if pair["excess"]["value"]] == [
        {"a": 0, "b": 0}
    ]
    assert "led by a = 0, b = 0" in " ".join(cli("scan", "m.bnet", "--among", "a,b").out.split())


def test_all_nodes_are_watched_if_each_regulates_another():
    assert len(bnrobust.scan("faure2006", long_run=True).watched) == 10


def test_an_interrupted_scan_resumes_on_any_executor(tmp_path):
    def interrupt(done, total):
        if done == 9:
            raise KeyboardInterrupt

    options, seen = {"long_run": {"method": "simulate", "pairs": 64}}, []
    whole = bnrobust.scan("krumsiek2011", executor=2, **options).to_json()
    options["checkpoint"] = tmp_path / "scan.partial"
    with pytest.raises(KeyboardInterrupt):
        bnrobust.scan("krumsiek2011", progress=interrupt, **options)
    with ThreadPoolExecutor(2) as pool:
        options |= {"executor": pool, "progress": lambda done, _: seen.append(done)}
        assert bnrobust.scan("krumsiek2011", **options).to_json() == whole
        assert seen == list(range(10, 23))
        assert bnrobust.scan("krumsiek2011", rng=1, **options).to_json() != whole


def test_the_command_leaves_no_checkpoint_behind(cli):
    assert cli("scan", "faure2006", "--watch", "CycB", "-o", "scan.json").status == 0
    assert [path.name for path in Path().iterdir()] == ["scan.json"]
    row = json.loads(Path("scan.json").read_text())["rows"][0]
    assert list(row["long_run"]["probability_on"]) == ["CycB"]
