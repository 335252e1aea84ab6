from pathlib import Path

import pytest

import bnrobust
from tests.samples import logic, logic_of, refusal

OTHERS = '# inputs\nNODE a {} /* no\nrates */ node b { description = "b; {x}"; } // end\n'
BND = OTHERS + "Node x { logic = a AND !b; rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : 1; }"
CFG = "time_tick = 0.5;\n[a].istate = 0.5 [0], 0.5 [1];\n$zero = 0; $two = 1 + TRUE; $u = $two/4;"


@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("logic = a or b xor a && b;", lambda a, b, x: a != b),
        ("logic = NOT a AND b;", lambda a, b, x: b and not a),
        ("logic = a; rate_up = @logic ? 1 : 0.1;", lambda a, b, x: a or not x),
        ("rate_up = a;", lambda a, b, x: a or x),
        ("rate_down = 2 * b;", lambda a, b, x: x and not b),
        ("logic = a; rate_up = @logic ? $zero : 0;", lambda a, b, x: a and x),
        ("rate_up = @k; rate_down = !@k; k = a + b >= $two == 1;", lambda a, b, x: a and b),
        ("logic = $zero ? a : $u < 1 ? b : a;", lambda a, b, x: b),
        ("logic = a ? b ? 0 : 1 : -1 + 1;", lambda a, b, x: a and not b),
        ("rate_up = a - b; rate_down = log(exp(b));", lambda a, b, x: not b if x else a > b),
        ("logic = a; unused = $none; rate_up = $zero ? $none : a + 0*$none;", lambda a, b, x: a),
    ],
)
def test_the_rates_decide_the_rule(body, rule):
    model = bnrobust.loads(f"{OTHERS}Node x {{ {body} }}", cfg=CFG)
    assert logic(model) == logic_of(a=lambda a, **_: a, b=lambda b, **_: b, x=rule)
    assert bnrobust.analyze(model).warnings == ()


def test_parameters_come_from_the_file_beside_it_or_the_one_named(cli):
    Path("m.bnd").write_text(BND)
    outcome = cli("analyze", "m.bnd")
    assert (outcome.status, "no value for $u" in outcome.err, "--cfg" in outcome.err) == (2, 1, 1)
    Path("m.cfg").write_text(CFG)
    Path("knock-out.cfg").write_text("$u = 0;")
    assert "initial states, are not used" in " ".join(cli("analyze", "m.bnd").out.split())
    assert cli("convert", "m.bnd").out.endswith("x, a & !b\n")
    assert cli("convert", "m.bnd", "--cfg", "knock-out.cfg").out.endswith("x, x & a & !b\n")
    rows = cli("batch", ".", "-f", "json").json["rows"]
    assert [(row["file"], row["error"]) for row in rows] == [("m.bnd", None)]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("Node a {\n logic = a\n}", 3, "expected ';'"),
        ("Node a {\n logic = (a; }", 2, "expected ')'"),
        ("Node a {\n logic = a b; }", 2, "an operator"),
        ("Node a { logic = @logic; }", 1, "in terms of itself"),
        ("Node a {\n rate_up = @logic; }", 2, "no attribute"),
        ("Node a {}\nNode a {}", 2, "already declared on line 1"),
        ("Node a {}\n/* open", 2, "never closed"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, words):
    error = refusal(text)
    assert (error.line, words in error.cause) == (line, True), error


def test_a_mistake_in_the_cfg_is_placed_there():
    error = refusal(BND, cfg="$a = 1;\n$u = ;")
    assert (error.file, error.line) == ("the cfg", 2)


@pytest.mark.parametrize("source", ["node Src { logic = Src; }", "Src : Src"])
def test_the_short_form_needs_no_semicolon(source):
    model = bnrobust.loads(f"{source}\nMid : (Src)\nEnd : NOT Mid", cfg="Src.istate = 1;")
    on = bnrobust.fates(model).probability_on
    assert [on[node].value for node in ("Src", "Mid", "End")] == [1, 1, 0]


def test_a_joint_initial_state_may_hold_words_and_parameters():
    cfg = "$on=1; [Drug, Death].istate = 3 [FALSE,FALSE], 1 [$on, exp(0, 2) - 1];"
    model = bnrobust.loads("Node Drug {}\nNode Death { logic = Drug | Death; }", cfg=cfg)
    assert bnrobust.fates(model).probability_on["Death"].value == 0.25
