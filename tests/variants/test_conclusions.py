"""What a comparison or a scan concludes must follow from its numbers."""

from pathlib import Path

import bnrobust
from tests import needs
from tests.dynamics.test_sampled_fates import SLOW_LATCH


def words(result):
    return " ".join(result.to_text(show_all=True).split())


def test_unsettled_runs_give_no_clear_change():
    # The latch closes in the end with or without the shortcut.
    model = bnrobust.analyze({**SLOW_LATCH, "L": SLOW_LATCH["L"] + " | k", "k": "0"}).model
    options = {"dynamics": "asynchronous", "pairs": 64, "steps": 20}
    (variant,) = bnrobust.compare(model, model.fix({"k": 1}), long_run=options).comparisons
    shift = variant.long_run.probability_on["L"]
    assert (shift.change > 4 * shift.change_error, shift.clear) == (True, False)


def test_the_published_case_of_unsettled_runs():
    model = bnrobust.load(next(needs.shared("corpus/bnet").glob("202-*")))
    comparison = bnrobust.compare(
        model, model.fix({"v_p21": 0}), long_run={"dynamics": "asynchronous"}
    )
    assert not comparison.comparisons[0].long_run.probability_on["v_Proliferation"].clear


def test_a_cut_list_gives_the_totals_and_no_count_of_those_kept():
    model = bnrobust.analyze({f"x{i}": f"x{i} & k" for i in range(8)} | {"k": "1"}).model
    text = words(bnrobust.compare(model, model.fix({"x0": 0}), long_run={"attractors": 10}))
    assert ("from 256 to 128" in text, "keeps" in text) == (True, False)


def test_an_idle_constant_moves_no_measure():
    model = bnrobust.loads("P, Q\nQ, P\nidle, 0")
    (variant,) = bnrobust.compare(model, model.fix({"idle": 0}), long_run=True).comparisons
    row = next(
        r for r in bnrobust.scan(model, long_run=True).rows if (r.node, r.value) == ("idle", 0)
    )
    for shift in (variant.long_run, row.long_run):
        assert [shift.coherence.change, shift.fragility.change, shift.final_distance.change] == [
            0
        ] * 3


def test_singles_that_add_up_mark_no_pair():
    scan = bnrobust.scan({"out": "s & p | !s & q"}, among=["p", "q"], watch=["out"])
    assert [pair.excess.value for pair in scan.doubles] == [0] * 4


def test_the_methods_of_a_scan_tell_of_its_simulated_rows(monkeypatch):
    monkeypatch.setattr("bnrobust.dynamics.long_run.limits.MUTANT_BUDGET", 10)
    scan = bnrobust.scan("krumsiek2011", long_run={"pairs": 128}, rng=7, executor=None)
    assert not any(row.long_run.exact for row in scan.rows)
    methods = scan.to_html().partition('id="methods"')[2]
    assert all(fact in methods for fact in ("128 pairs", "seed 7", "steps"))


def test_a_comparison_says_that_rates_were_not_used():
    model = bnrobust.loads("Node a { logic = b; rate_up = @logic ? 2 : 0; }\nNode b { logic = a; }")
    assert "are not used" in words(bnrobust.compare(model, model.fix({"a": 0}), long_run=True))


def test_an_estimate_of_damage_never_has_the_error_of_an_exact_value():
    assert bnrobust.damage({"a": "0", "b": "a"}, 3).overall.distance_error[3] > 0


def test_a_table_that_does_not_exist_is_an_error(cli):
    outcome = cli(
        "analyze", "faure2006", "--long-run", "--dynamics", "asynchronous", "--table", "attractors"
    )
    assert (outcome.status, "--fates" in outcome.err) == (2, True)


def test_a_row_fixes_the_levels_that_it_implies():
    model = bnrobust.loads("Target,Level,Rule\nOut,1,Dose>=1\nFar,1,Dose>=2\n", booleanize=True)
    rows = {
        (r.node, r.value): r.long_run.probability_on
        for r in bnrobust.scan(model, watch=["Out", "Far"]).rows
    }
    assert (rows["Dose_b2", 1]["Out"].value, rows["Dose_b1", 0]["Far"].value) == (1, 0)


def test_fixing_every_node_names_the_state(cli):
    Path("m.bnet").write_text("A, A\nB, A\nC, !B")
    assert "A = 1, B = 1, C = 0" in cli("analyze", "m.bnet", "--fix", "A=1", "--propagate").err
