"""Every option of the fates acts, or is refused, in every function and command that offers it."""

import inspect
import json
from concurrent.futures import Future
from dataclasses import fields
from pathlib import Path

import pytest

import bnrobust
from bnrobust.dynamics.fates import stages
from bnrobust.dynamics.options import FateKeywords, FateOptions
from bnrobust.support.settings import settings_of

BND = """Node A { rate_up = B ? 0 : 3; rate_down = B ? 1 : 0; }
Node B { logic = !A; }
Node C { logic = A; }"""
TABLE = "variant,start,phenotype,min,max\n,,P,0.1,0.2\nC=0,,A,0.1,0.2\n,,S,0,5\n"
BASE = {"start": "off", "phenotypes": {"P": "A"}, "scores": {"S": "A + B"}}
# For each option: a value, the same as flags, and what else it needs to act.
CASES = {
    "start": ("B=1", ["--start", "B=1"], {}),
    "phenotypes": ({"P": "!A"}, ["--phenotype", "P=!A"], {}),
    "scores": ({"S": "2*A"}, ["--score", "S=2*A"], {}),
    "dynamics": ("synchronous", ["--dynamics", "synchronous"], {}),
    "rates": (False, ["--no-rates"], {}),
    "method": ("simulate", ["--method", "simulate"], {"runs": 64}),
    "runs": (128, ["--runs", 128], {"method": "simulate", "runs": 64}),
    "attractors": (0, ["--attractors", 0], {"method": "simulate", "runs": 64}),
    "time": (0.05, ["--time", 0.05], {}),
    "protocol": ({1: "B=1"}, ["--at", "1: B=1"], {}),
    "rate_factors": ({"A": 0.01}, ["--rate-factor", "A=0.01"], {}),
    "times": ([0, 1], ["--times", "0,1"], {}),
    "settled": ("B", ["--settled", "B"], {}),
    "noise": (0.5, ["--noise", 0.5], {}),
    "priorities": ("fast", ["--priorities", "fast"], {}),
    "sdds": ((0.9, 0.2), ["--sdds", 0.9, 0.2], {}),
    "rng": (4, ["--seed", 4], {"method": "simulate", "runs": 64}),
}
BASE_FLAGS = {
    "start": ["--start", "off"],
    "phenotypes": ["--phenotype", "P=A"],
    "scores": ["--score", "S=A + B"],
    "method": ["--method", "simulate"],
    "runs": ["--runs", 64],
}
FUNCTIONS = {
    "fates": lambda **options: bnrobust.fates("m.bnd", **options),
    "analyze": lambda **options: bnrobust.analyze("m.bnd", **options).fates,
    "compare": lambda **options: bnrobust.compare("m.bnd", "m.bnd", **options),
    "compare --expect": lambda **options: bnrobust.compare(
        "m.bnd", "m.bnd", expect="e.csv", **options
    ),
    "scan": lambda **options: bnrobust.scan("m.bnd", executor=1, **options),
    "scan --expect": lambda **options: bnrobust.scan(
        "m.bnd", expect="e.csv", executor=1, **options
    ),
    "check": lambda **options: bnrobust.check("m.bnd", expect="e.csv", **options),
    "batch": lambda **options: bnrobust.batch("m.bnd", executor=HERE, **options),
    "ensemble": lambda **options: bnrobust.ensemble("m.bnd", "v.csv", executor=HERE, **options),
}
COMMANDS = {
    "analyze": ["analyze", "m.bnd"],
    "compare": ["compare", "m.bnd", "--variant", "C=1"],
    "scan": ["scan", "m.bnd", "-j", 1],
    "check": ["check", "m.bnd", "--expect", "e.csv"],
    "batch": ["batch", "m.bnd", "-j", 1],
    "ensemble": ["ensemble", "m.bnd", "--variants", "v.csv", "-j", 1],
}
ECHOES = {
    "start",
    "definitions",
    "score_definitions",
    "dynamics",
    "rates",
    "rates_ignored",
    "method",
}
ECHOES |= {
    "reason",
    "runs",
    "time",
    "protocol",
    "rate_factors",
    "settled",
    "noise",
    "seed",
    "warnings",
}
ECHOES |= {f"fates_{name}" for name in ECHOES} | {"sdds", "sdds_derrida_0", "sdds_derrida_1"}


class Here:
    """An executor that needs no process."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


HERE = Here()


@pytest.fixture(autouse=True)
def files(cli):
    Path("m.bnd").write_text(BND)
    Path("e.csv").write_text(TABLE)
    Path("v.csv").write_text("name,variant\nwild,\nmutant,C=1\n")


def findings(data):
    """Drop what only repeats the options, so that a difference is one in the result."""
    if isinstance(data, dict):
        return {key: findings(one) for key, one in data.items() if key not in ECHOES}
    return list(map(findings, data)) if isinstance(data, list) else data


def test_the_flags_the_keywords_and_the_cases_are_the_same_options():
    flags = {one.name for one in settings_of(FateOptions)}
    assert flags == set(FateKeywords.__annotations__) == set(CASES) - {"sdds", "rng"}
    assert set(inspect.signature(bnrobust.fates).parameters) == {"model", *CASES}
    assert {one.name for one in fields(FateOptions)} == flags | {"sdds", "seed", "stages"}


@pytest.mark.parametrize("option", CASES)
@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_keyword_acts_or_is_refused(function, option):
    value, _, needs = CASES[option]
    before = FUNCTIONS[function](**BASE | needs).to_dict()
    is_idle = option in ("times", "attractors") and function in (
        "check",
        "scan --expect",
        "ensemble",
    )
    if is_idle or (option == "priorities" and function != "batch"):
        with pytest.raises(ValueError, match=r"no effect|no priority classes"):
            FUNCTIONS[function](**BASE | needs | {option: value})
        return
    if (function, option) == ("scan", "attractors"):
        value = 1  # A scan lists none unless it is asked to.
    after = FUNCTIONS[function](**BASE | needs | {option: value}).to_dict()
    assert findings(after) != findings(before)


@pytest.mark.parametrize("option", CASES)
@pytest.mark.parametrize("command", COMMANDS)
def test_a_flag_acts_or_is_refused_or_warned_of(cli, command, option):
    _, flags, needs = CASES[option]
    flags = ["--attractors", 1] if (command, option) == ("scan", "attractors") else flags
    others = [flag for name in BASE | needs if name != option for flag in BASE_FLAGS[name]]
    own = BASE_FLAGS[option] if option in BASE | needs else []
    before, after = (cli(*COMMANDS[command], *others, *one, "-f", "json") for one in (own, flags))
    if command == "ensemble" and option in ("times", "attractors"):
        assert (after.status, "no effect" in after.err) == (2, True)
    elif after.status == 2:
        assert (option, "no priority classes" in after.err) == ("priorities", True)
    elif "is ignored" in after.err.replace("--runs is ignored", "").replace(
        "--seed is ignored", ""
    ):
        assert (command == "check", option in ("times", "attractors")) == (True, True)
    else:
        assert findings(json.loads(after.out)) != findings(json.loads(before.out))


@pytest.mark.parametrize("function", [name for name in FUNCTIONS if name != "fates"])
def test_the_old_dicts_mean_the_same_and_nothing_is_given_twice(function):
    call, sampled = FUNCTIONS[function], BASE | {"method": "simulate", "runs": 64, "rng": 3}
    assert call(fates=sampled).to_dict() == call(**sampled).to_dict()
    with pytest.raises(TypeError, match="settled is given twice"):
        call(settled="A", fates={"settled": "B"})
    if function not in ("analyze", "batch"):
        with pytest.raises(TypeError, match="rng is given twice"):
            call(rng=2, fates=sampled)
    with pytest.raises(TypeError, match="strat"):
        call(strat="off")


@pytest.mark.parametrize("further", [[], ["--long-run", "--pairs", 64]])
@pytest.mark.parametrize(
    "option", ["dynamics", "rates", "method", "runs", "attractors", "sdds", "rng"]
)
@pytest.mark.parametrize("command", ["compare", "scan", "ensemble"])
@pytest.mark.slow
def test_a_flag_that_implies_no_fates_serves_the_experiments(cli, command, option, further):
    Path("e.csv").write_text("variant,start,phenotype,min,max\n,off,A,0.74,0.76\n")
    _, flags, needs = CASES[option]
    others = [flag for name in needs if name != option for flag in BASE_FLAGS[name]]
    own = BASE_FLAGS[option] if option in needs else []
    before, after = (
        cli(*COMMANDS[command], "--expect", "e.csv", *further, *others, *one, "-f", "json")
        for one in (own, flags)
    )
    if option == "attractors" and not further:
        assert "no effect" in after.err or "is ignored" in after.err
    elif option != "attractors":
        assert not after.json.get("fates")
        # An ensemble gives only verdicts, which other runs need not change.
        is_sampling = command == "ensemble" and option in ("method", "runs", "rng")
        assert is_sampling or findings(after.json) != findings(before.json)


def test_a_keyword_implies_the_fates_only_if_its_flag_does():
    assert bnrobust.analyze("m.bnd", start="off").fates
    assert not bnrobust.analyze("m.bnd", sdds=(0.9, 0.5)).fates
    report = bnrobust.analyze("m.bnd", long_run=True, method="simulate")
    assert (report.fates, report.long_run.method) == (None, "simulated")
    for function in (bnrobust.analyze, bnrobust.scan, bnrobust.batch):
        with pytest.raises(ValueError, match="runs has no effect"):
            function("m.bnd", runs=100)
    with pytest.raises(ValueError, match="start has no effect"):
        bnrobust.check("m.bnd", maximum=2, start="off")


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("analyze m.bnd --fates -f json", {"recoveries", "landscape_of", "count_attractors"}),
        ("batch m.bnd --fates", {"count_attractors"}),
        ("scan m.bnd --fates -j 1", set()),
        ("check m.bnd --expect e.csv --score S=A --phenotype P=A", set()),
    ],
)
def test_only_the_stages_that_are_shown_are_run_and_each_once(cli, monkeypatch, command, needed):
    ran = []
    for name in ("recoveries", "landscape_of", "count_attractors"):
        own = getattr(stages, name)
        monkeypatch.setattr(stages, name, lambda *a, n=name, f=own: ran.append(n) or f(*a))
    monkeypatch.setattr("bnrobust.workflows.batching.checked_workers", lambda _: HERE)
    assert cli(*command.split(), "--method", "simulate", "--runs", 64).status != 2
    assert sorted(ran) == sorted(needed)


@pytest.mark.parametrize(("outputs", "needs_markers"), [("XYZ", False), ("X", True)])
def test_a_batch_lists_attractors_only_to_choose_its_phenotypes(
    monkeypatch, outputs, needs_markers
):
    model = {"A": "!B", "B": "!A", "C": "C"} | dict.fromkeys(outputs, "A & C")
    whole, listed, real = bnrobust.fates(model, method="simulate", runs=512), [], stages.likeliest
    monkeypatch.setattr(stages, "likeliest", lambda *given: listed.append(1) or real(*given))
    (row,) = bnrobust.batch([model], fates=True, method="simulate", runs=512, executor=HERE).rows
    assert bool(listed) == needs_markers
    assert row["fates_attractor_count"] == whole.attractor_count == 4
    assert {
        key: row[key] for key in row if key.startswith("phenotype_") and "error" not in key
    } == {f"phenotype_{name}": whole.phenotypes[name].value for name in whole.leading}


def test_the_times_act_in_timing_too():
    assert bnrobust.timing("m.bnd", **BASE, times=[0, 1]).fates.time_course.times == (0, 1)
