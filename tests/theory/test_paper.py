import csv
from fractions import Fraction
from pathlib import Path

import pytest

from bnrobust import analyze, theory
from bnrobust.theory import paper


def test_the_regimes_of_nested_canalizing_networks():
    curves = {
        w: analyze(theory.random_network(100, 5, depth=5, weight=w, rng=w)).derrida
        for w in range(1, 16, 2)
    }
    assert [curves[w].regime for w in (1, 3, 5, 7, 11, 13, 15)] == ["ordered"] * 2 + [
        "near-critical"
    ] * 2 + ["chaotic"] * 3
    assert min(curves[11].values[1], curves[13].values[1]) > curves[15].values[1]
    assert all(
        row["derrida"] == curves[row["weight"]].values[row["m"]] for row in paper.derrida_plot()
    )


def test_what_d1_correlates_with():
    rows = paper.spearman_table()
    assert all(
        row["first_layer_size"] < 0 and row["absolute_bias"] < 0 and row["layer_count"] > 0
        for row in rows
    )
    assert rows[-1]["layer_count"] < rows[0]["layer_count"]


def test_depth_at_least_k_is_more_stable_than_exactly_k():
    rows = {(row["n"], row["k"]): row for row in paper.depth_table()}
    assert all(row["at_least_k_paper"] <= row["exactly_k_paper"] for row in rows.values())
    assert (rows[4, 4]["exactly_k_paper"], rows[4, 4]["exactly_k_true"]) == (1, 53 / 46)
    assert rows[2, 0]["exactly_k_paper"] == pytest.approx(Fraction(4, 3))


@pytest.mark.slow
def test_one_command_regenerates_everything(cli):
    assert cli("paper", "-o", "out").status == 0
    for name in ("figure1", "figure1_table", "figure2", "table1", "table2", "table3"):
        assert Path(f"out/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert len(Path(f"out/{name}.csv").read_text().splitlines()) > 8
    rows = list(csv.DictReader(Path("out/figure1_table.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["D(1)"], rows[-1]["D(1)"]) == (13, "0.3125", "1.0")
