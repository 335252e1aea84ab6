import io
import sys

import pytest

import bnrobust
from bnrobust.wording.values import distinct_names, percent, with_error
from tests.samples import PROBABILISTIC


def lines(model, **options):
    return bnrobust.analyze(model, **options).to_text(width=1000).splitlines()


def test_the_verdict_claims_one_step_and_no_more():
    verdict = lines({"a": "b", "b": "a"})[0]
    assert verdict == (
        "model is near-critical. That describes one step: one flip of a random state leaves on "
        "average 1 node different a step later."
    )
    assert "no flip leaves" in lines(bnrobust.loads(PROBABILISTIC))[0]


def test_the_verdict_says_when_the_treatment_of_inputs_changes_the_regime():
    assert lines({"a": "i & j"})[0].startswith(
        "model is near-critical with inputs held, and ordered with inputs excluded."
    )


def test_the_long_run_is_the_verdicts_second_sentence():
    sentence = lines("faure2006", long_run=True)[1]
    assert "after 90% of single flips (exact), or 100% if inputs are not flipped" in sentence
    assert (
        "(estimated, asynchronous)" in lines("faure2006", long_run={"dynamics": "asynchronous"})[1]
    )


def test_each_section_opens_with_its_answer():
    text = lines("faure2006", null=True, damage=5, collective=True, long_run=True)
    answers = [text[place + 1] for place, line in enumerate(text) if line.endswith("?")]
    starts = [
        "The model has 2 attractors",
        "Yes: D(1) = 1.019 is below",
        "5 steps after",
        "In the 8",
    ]
    assert [a[: len(s)] for a, s in zip(answers, starts, strict=True)] == starts


def test_inferred_inputs_are_named():
    assert "Taken as inputs, for want of a rule: C." in lines(
        bnrobust.loads("A, B & C\nB, A\nD, D")
    )


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_report_prints_on_a_legacy_console(encoding, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", console)
    print(bnrobust.analyze({"NFκB": "!x", "x": "NFκB"}, damage=2), flush=True)
    assert b"NF\\u03baB" in console.buffer.getvalue()


def test_rounding_never_makes_all_or_nothing():
    assert list(map(percent, (1, 0.99999, 0.5, 1e-6, 0))) == [
        "100%",
        ">99.9%",
        "50%",
        "0.0001%",
        "0%",
    ]
    assert with_error(0.123456, 1e-7) == "0.1235 ± 0.0001"


@pytest.mark.parametrize("place", [0, 9, 20, 31, 40, 200])
def test_shortened_names_stay_distinct(place):
    names = [("x" * 300)[:place] + letter + "y" * 40 for letter in "abc"]
    short = distinct_names(names, 20).values()
    assert len(set(short)) == 3
    assert max(map(len, short)) < 55


def test_a_comparison_gives_the_errors_of_both_models():
    model = bnrobust.load("krumsiek2011")
    comparison = bnrobust.compare(model, model.fix({"SCL": 0}), long_run={"method": "simulate"})
    row = next(line for line in comparison.to_text().splitlines() if line.startswith("Fragility  "))
    assert row.count("±") == 3
