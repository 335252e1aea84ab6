import gzip
from random import Random

import pytest

import bnrobust
from bnrobust_parsers import limits
from tests.samples import apply, function_definition, refusal, sbml, transition


def test_the_size_limit_counts_the_uncompressed_bytes():
    assert "size limit" in refusal(gzip.compress(b"\n" * 2**24) * 100).cause


@pytest.mark.parametrize(
    ("rule", "limit"),
    [
        (lambda: "(" * (limits.NESTING + 1) + "a" + ")" * (limits.NESTING + 1), "100,000 brackets"),
        (lambda: "a|" * (limits.RULE_CHARACTERS // 2) + "a", "16,777,216 characters"),
        (lambda: " & ".join(f"g{i}" for i in range(1001)), "limit of 1,000"),
        (lambda: "maj(" + "a, b, " * 5000 + "c)", "1,000,000 steps"),
        (lambda: "sumis(a, " * 40 + "b" + ", 1)" * 40, "4,000,000 names"),
    ],
)
def test_a_rule_past_a_limit_is_refused_by_name(rule, limit):
    error = refusal(f"ok, big\nbig, {rule()}")
    assert (error.line, "'big'" in error.cause, limit in error.cause) == (2, True, True)


def test_a_run_of_negations_cancels():
    model = bnrobust.loads("a, " + "!" * 200_001 + "(b)\nb, " + "~" * 200_000 + "a")
    assert [str(rule) for _, rule in model.graph.nodes(data="rule")] == ["~b", "a"]


def test_too_many_nodes():
    assert "500,000" in refusal("".join(f"n{i},a\n" for i in range(limits.NODES + 1))).cause
    assert "500,000" in refusal(".v 999999999").cause


@pytest.mark.parametrize(("variables", "terms"), [(120, 300), (48, 60)])
def test_a_diagram_that_explodes_is_refused_by_name(variables, terms, monkeypatch):
    monkeypatch.setattr("bnrobust.function.diagram_building.MAX_NODES", 2**17)
    monkeypatch.setattr("bnrobust.function.diagram_building.MAX_STEPS", 2**17)
    random = Random(1)
    clauses = (
        " & ".join(f"g{i}" for i in random.sample(range(variables), 4)) for _ in range(terms)
    )
    error = refusal("tangle, " + " | ".join(clauses))
    assert "'tangle': its decision diagram" in error.cause
    assert "limit" in error.cause


def test_entities_are_neither_expanded_nor_resolved(tmp_path):
    (tmp_path / "secret").write_text("classified")
    laughs = '<!ENTITY e0 "ha">' + "".join(
        f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9)
    )
    for entities in (laughs, f'<!ENTITY e9 SYSTEM "{(tmp_path / "secret").as_uri()}">'):
        text = sbml({"a": 'qual:name="&e9;"'}).replace("?>", f"?><!DOCTYPE sbml [{entities}]>")
        assert "entity" in refusal(text).cause
        assert "classified" not in refusal(text).cause


def test_runaway_mathml_is_refused():
    names = [f"g{i}" for i in range(40)]
    total = apply("plus", *(apply("times", 2**i, name) for i, name in enumerate(names)))
    text = sbml(dict.fromkeys([*names, "x"], ""), transition("x", [(1, apply("gt", total, 5))]))
    assert "'x': its arithmetic passes the limit" in refusal(text).cause
    call = "<apply><ci>f</ci></apply>"
    loop = function_definition("f", [], call)
    assert "limit" in refusal(sbml({"x": ""}, transition("x", [(1, call)]), loop)).cause
