import csv
import io
import json
import sys
from dataclasses import replace
from functools import cache

import jsonschema
import pytest

import bnrobust
from tests.samples import AWKWARD_NAMES, PROBABILISTIC, awkward_model


@cache
def full_report(model):
    return replace(
        bnrobust.analyze(model, sdds=(0.9, 0.5)),
        null_model=bnrobust.null_model(model, samples=20, rng=1),
        damage=bnrobust.damage(model, 3, flips="each", pairs=64, rng=1),
        collective=bnrobust.collective_canalization(model),
        long_run=bnrobust.long_run(model),
        fates=bnrobust.fates(model),
    )


def results_on(model):
    variant = model.fix({next(iter(model.graph)): 0})
    return [
        full_report(model),
        bnrobust.compare(model, variant, long_run=True),
        bnrobust.scan(model, edges=True, long_run=True, double=list(model.graph)[:2]),
        bnrobust.compare(model, variant, fates=True),
        bnrobust.scan(model, fates=True, among=list(model.graph)[:2]),
        bnrobust.scan(model, fates=True, rules=True),
    ]


_PAGES = {}


def page_of(result):
    """Render each result once. It is kept with its page, so that its id stays its own."""
    if id(result) not in _PAGES:
        _PAGES[id(result)] = result, result.to_html()
    return _PAGES[id(result)][1]


@cache
def awkward_pages():
    return [result.to_html() for result in results_on(awkward_model())]


def test_the_json_has_the_promised_shape():
    data = bnrobust.analyze(bnrobust.loads("A, B & !C\nB, A")).to_dict()
    assert (
        data["model"].items() >= {"format": "bnet", "nodes": 3, "edges": 4, "inputs": ["C"]}.items()
    )
    first = data["nodes"][0]
    assert (
        first.items()
        >= {
            "name": "A",
            "rule": "B & !C",
            "regulators": ["B", "C"],
            "inessential": [],
            "probability_on": 0.25,
            "activities": {"B": 0.5, "C": 0.5},
            "signs": {"B": "positive", "C": "negative"},
            "average_sensitivity": 1.0,
            "c_sensitivities": [0.0, 0.5, 0.5],
        }.items()
    )
    layers = [{"output": 0, "inputs": {"B": 0, "C": 1}}]
    assert (
        first["canalization"].items()
        >= {"depth": 2, "nested": True, "core": [], "layers": layers}.items()
    )
    assert (data["schema_version"], data["derrida"]["m"], data["sdds"], data["warnings"]) == (
        1,
        [0, 1, 2, 3],
        None,
        [],
    )


def test_reports_satisfy_the_schema_and_broken_ones_do_not():
    validator = jsonschema.Draft202012Validator(bnrobust.report_schema())
    validator.check_schema(bnrobust.report_schema())
    reports = [
        *map(full_report, bnrobust.examples()),
        full_report.__wrapped__({"a": "0"}),
        bnrobust.analyze(bnrobust.loads(PROBABILISTIC), long_run=True, damage=2, fates=True),
        bnrobust.analyze("faure2006", fates={"method": "simulate", "runs": 500}),
    ]
    for report in reports:
        assert json.loads(report.to_json()) == report.to_dict()
        validator.validate(report.to_dict())
    broken = reports[0].to_dict()
    assert set(broken) == set(bnrobust.report_schema()["properties"])
    broken["nodes"][0]["signs"] = {"CycD": "up"}
    assert not validator.is_valid(broken)


def test_the_text_gives_the_verdict_then_the_curve_then_the_nodes():
    report = bnrobust.analyze(bnrobust.theory.random_network(60, 3, depth=3, weight=1, rng=1))
    text = report.to_text()
    assert text.startswith("random is ordered, over one step.")
    assert text.index("D(m)") < text.index("Spread") < text.index("--all") < text.index("--fates")
    assert max(map(len, text.splitlines())) <= 80
    assert len(text.splitlines()) < 50
    whole = report.to_text(show_all=True)
    assert all(f"\n{name} " in whole for name in report.nodes)


def test_names_stay_text_in_the_terminal_and_in_csv():
    for result in results_on(awkward_model()):
        text = result.to_text(show_all=True, width=200)
        assert AWKWARD_NAMES[0] in text
        for form in (text, result.to_csv(), result.to_json()):
            assert form.replace("\n", "").isprintable()
    report = bnrobust.analyze(awkward_model())
    assert "[red]x[/red]" in report.to_text(show_all=True, width=200)
    assert [row["label"] for row in csv.DictReader(io.StringIO(report.to_csv()))][2:4] == [
        'a"b',
        "'=1+1",
    ]


@pytest.mark.parametrize("name", ["=cmd", "+x", "-x", "@x", " =x"])
def test_no_cell_is_a_formula(name):
    for result in results_on(
        bnrobust.model.loading.as_model({name: f'!"{name}" & b', "b": f'"{name}"'})
    ):
        for table in result._tables():
            cells = [cell for row in csv.reader(io.StringIO(result.to_csv(table))) for cell in row]
            assert not any(cell.lstrip().startswith(name.strip()) for cell in cells)


def test_dataframes_are_the_csv_tables(monkeypatch):
    report = full_report("faure2006")
    assert report.to_dataframe().set_index("name").loc["Rb", "average_sensitivity"] == 0.9375
    assert report.to_dataframe("derrida")["sdds"][1] == 2.4134375
    assert len(report.to_dataframe("edges")) == 35
    assert list(report.to_dataframe("damage").columns) == report.to_csv("damage").split("\n")[
        0
    ].split(",")
    assert bnrobust.compare("faure2006", "faure2006").to_dataframe().empty
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="needs pandas"):
        report.to_dataframe()


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "report.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match=r"report\.json"):
        bnrobust.analyze("faure2006").save(tmp_path / "report.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


RACE = {"A": "!B", "B": "!A", "Out": "A"}
FROM_OFF = {"start": "off", "phenotypes": "Out"}


@pytest.mark.parametrize(
    ("make", "table", "row"),
    [
        (lambda: bnrobust.stable_states(RACE), "states", {"fixed_point": True, "value_Out": 1}),
        (lambda: bnrobust.control(RACE, "Out"), "paths", {"node": "Out", "causes": "A"}),
        (
            lambda: bnrobust.timing(RACE, **FROM_OFF),
            "rate_sensitivities",
            {"node": "A", "up": pytest.approx(0.25)},
        ),
        (
            lambda: bnrobust.compare(RACE, RACE | {"B": "0"}, timing=True, **FROM_OFF),
            "timing",
            {"phenotype": "Out", "asynchronous": pytest.approx(0.5)},
        ),
        (
            lambda: bnrobust.scan(RACE, times=[0, 1], **FROM_OFF),
            "half_times",
            # Out follows A at a rate of 1, and so half the cells have it at ln 2.
            {"node": "A", "value": 1, "half_time": pytest.approx(0.6931, abs=1e-3)},
        ),
    ],
)
def test_the_further_tables_hold_their_values(make, table, row):
    rows = make().to_dataframe(table).to_dict("records")
    assert row in [{key: one[key] for key in row} for one in rows]
