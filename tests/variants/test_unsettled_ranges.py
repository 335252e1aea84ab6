"""What unsettled runs leave open of the wild type shows in every form, and fails a check."""

import csv
import io
from pathlib import Path

import pytest

from tests.dynamics.test_sampled_fates import SLOW_LATCH

FATES = ("latch.bnet", "--start", "off", "--phenotype", "L", "--runs", 64, "--attractors", 0)


@pytest.fixture(autouse=True)
def latch(cli):
    Path("latch.bnet").write_text("".join(f"{node}, {rule}\n" for node, rule in SLOW_LATCH.items()))


def rows_of(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_a_scan_keeps_the_wild_types_range(cli):
    assert "L is 0% to 100% with no change" in cli("scan", *FATES).out
    for row in rows_of(cli("scan", *FATES, "-f", "csv")):
        assert float(row["phenotype_L_before_upper"]) == 1
        assert float(row["phenotype_L_change_lower"]) < float(row["phenotype_L_change_upper"])


def test_a_comparison_keeps_the_wild_types_range(cli):
    run = ("compare", *FATES, "--variant", "o0=0")
    (line,) = (line for line in cli(*run).out.splitlines() if line.split()[:1] == ["L"])
    assert line.split() == ["L", "0%", "to", "100%", "0%", "unclear", "(-100", "to", "+0)"]
    (row,) = rows_of(cli(*run, "--table", "fates"))
    assert (float(row["before_lower"]), float(row["before_upper"])) == (0, 1)


def test_a_baseline_is_not_met_where_nothing_has_settled_on_either_side(cli):
    cli("analyze", *FATES, "-o", "saved.json")
    outcome = cli("check", "latch.bnet", "--baseline", "saved.json")
    assert outcome.status == 1
    assert "in doubt: L from 0–1 to 0–1" in " ".join(outcome.out.split())
