import gzip
import pickle

import boolean
import pytest

import bnrobust
from tests.samples import PROBABILISTIC, logic, logic_of, refusal

LOGIC = logic_of(A=lambda B, C, **_: B and not C, B=lambda A, C, **_: A or C, C=lambda C, **_: C)
FILES = {
    "bnet": "targets, factors\nA, B & !C\nB, A | C\n",
    "boolnet": "targets, factors\nA, all(B, !C)\nB, sumgt(A, C, 0)\n",
    "booleannet": "A = B = True\nC = Random\n1: A* = B and not C\n1: B *= A or C\n",
    "equations": "A = ( ( B ) AND NOT ( C ) )\nB = A || C\n",
    "aeon": "B -> A\nC -| A\nA ->? B\nC -?? B\n#position:A:1,2\n$A: B & !C\n$B: !A => C\n",
    "cnet": ".v 3\n.l 1 A\n.l 2 B\n.l 3 C\n.n 1 2 2 3\n10 1\n\n.n 2 2 1 3\n1- 1\n-1 1\n00 0\n.n 3 0\n.e\n",
}
SAVED_AS = {
    "as typed": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: f"# Fauré’s\n{text}".encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\t\n")).encode(),
    "comments": lambda text: ("// one\n" + text.replace("\n", " # a, b = (c\n")).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "title": lambda text: f"My little network\n{text}".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("format", FILES)
def test_the_content_tells_the_format_however_it_was_saved(format, save, tmp_path):
    (tmp_path / "misnamed.sbml").write_bytes(save(FILES[format]))
    model = bnrobust.load(tmp_path / "misnamed.sbml")
    assert (model.format, logic(model)) == (format, LOGIC)


@pytest.mark.parametrize(
    "text",
    [
        "A, B & !C\nB, A | C",
        "Cell cycle, version 2 (2006)\nTARGETS, FACTORS\nA, B & !C\nB, A | C",
        "Model, v2\nTargets,Functions\nA,B&!C\nB,A|C\nC,C",
        "targets\tfactors\nA\t\tB & !C\nB\tany(A, C)",
        "sep=;\ntargets;factors;;\nA;all(B, !C);;\nB;A | C;;\n;;;",
        '"targets","factors",""\n"A","all(B, !C)","",""\n"B","A | C # note",,\n"# remark",,',
        '"targets, factors"\n"A, B & !C"\n"B, A | C"',
        "“A”,“B & !C”\nB,\tA | C;",
        "A, B & !C & TRUE & 1\nB, A | C | false | 0",
        "note,Rule,Gene\nchecked,B & !C,A\n,A | C,B",
        "targets\tnote\tfactors\nA\t\tB & !C\nB\tchecked\tA | C",
        "```\nA, B & !C\nB, A | C\n```",
        "A, B and not C\nB, A OR C",
        "A, B & !C, 1\nB, A | C, 1.0",
        "A(t+1) = B(t) ∧ ¬C(t)\nB(t + 1) = A(t) XOR C(t) XOR A(t) && C(t)",
        "A' = B && ~C\nB' = A or C",
        "A <- B&!C\nB <- A|C",
    ],
)
def test_typed_variants_read_as_the_clean_file(text):
    model = bnrobust.loads(text)
    assert (logic(model), model.graph.graph["warnings"]) == (LOGIC, [])


@pytest.mark.parametrize(
    "name",
    [
        *("Targets", "8_nitro_cGMP", "IL-21R", "Ca2+", "Ara-", "Cat1/2", "CDKB1;1", "Foxc1.2"),
        *("none", "Not", "all", "NF-κB", "遺伝子", "ген", "$x$", 'a"b', "<script>", "ATP[c]"),
    ],
)
@pytest.mark.parametrize("separator", [", ", " = ", "\t"])
def test_gene_names_are_kept_as_typed(name, separator):
    model = bnrobust.loads(f"{name}{separator}B & !{name}\nB{separator}({name})")
    assert set(model.graph.edges) == {("B", name), (name, name), (name, "B")}


def test_another_code_page_is_suspected():
    assert bnrobust.loads("Fauré, B".encode("cp1252")).graph.graph["warnings"] == []
    assert "code page" in bnrobust.loads("ген, B".encode("cp1251")).graph.graph["warnings"][0]


def test_composed_and_decomposed_letters_are_one_name():
    assert list(bnrobust.loads("é, !e\u0301").graph) == ["é"]


def test_rules_are_plain_boolean_py_expressions():
    rule = bnrobust.loads("A, B & !C | D").graph.nodes["A"]["rule"]
    assert rule == boolean.BooleanAlgebra().parse("B & ~C | D")


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("x, a | b & c", lambda a, b, c, x: a or (b and c)),
        ("x, !maj(a, b, c, x)", lambda a, b, c, x: a + b + c + x <= 2),
        ("x, sumis(a, b, c, 1)", lambda a, b, c, x: a + b + c == 1),
        ('x, !"a" & "b" | c', lambda a, b, c, x: (not a and b) or c),
        ("x, sumlt(a, b, !c, 2)", lambda a, b, c, x: a + b + (1 - c) < 2),
        ("x = a OR b XOR c AND x", lambda a, b, c, x: a or (b ^ (c & x))),
        ("a -? x\nb -? x\nc -? x\n$x: a ^ b & c", lambda a, b, c, x: (a ^ b) & c),
        ("a -? x\nb -? x\nc -? x\n$x: a => b => c", lambda a, b, c, x: not (a and b) or c),
        ("a -? x\nb -? x\nc -? x\n$x: a <=> b | c", lambda a, b, c, x: a == (b | c)),
    ],
)
def test_operators_bind_as_their_formats_say(text, function):
    expected = logic_of(x=function, a=function, b=function, c=function)["x"]
    assert logic(bnrobust.loads(text))["x"] == expected


def test_counting_operators_work_with_boolean_py():
    algebra = boolean.BooleanAlgebra()
    a, b, c = algebra.symbols(*"abc")
    rule = bnrobust.loads("x, !maj(a, b, c) & !(a ^ b)").graph.nodes["x"]["rule"]
    assert rule.symbols == {a, b, c}
    assert rule.subs({a: algebra.FALSE, b: algebra.FALSE}).simplify() == algebra.TRUE
    assert pickle.loads(pickle.dumps(rule)) == rule
    for bits in range(8):
        state = {name: bool(bits >> i & 1) for i, name in enumerate("abc")}
        assert rule.simplify()(**state) == rule(**state) == (not state["a"] and not state["b"])


@pytest.mark.parametrize(
    "nest", [lambda n: "(" * n + "a" + " | b)" * n, lambda n: "(b | " * n + "a" + ")" * n]
)
def test_a_deep_chain_is_flattened(nest):
    rule = bnrobust.loads(f"x, {nest(50_000)}").graph.nodes["x"]["rule"]
    assert len(rule.args) == 50_001


@pytest.mark.slow
def test_deep_alternation_needs_no_recursion():
    model = bnrobust.loads("x, " + "(a | (b & " * 10_000 + "c" + "))" * 10_000)
    node = bnrobust.analyze(bnrobust.loads(model.dumps("sbml"))).to_dict()["nodes"][0]
    assert node["activities"] == {"a": 0.75, "b": 0.25, "c": 0.25}


@pytest.mark.parametrize(
    "text",
    [
        PROBABILISTIC,
        "targets, factors, probabilities\n" + PROBABILISTIC.replace(", 0.5", ""),
        PROBABILISTIC.replace(",", ";").replace(".", ","),
        PROBABILISTIC.replace(".", ","),
    ],
)
def test_probabilistic_networks(text):
    report = bnrobust.analyze(bnrobust.loads(text))
    assert report.derrida.values == pytest.approx([0.46, 1.153333, 1.598333, 1.795], abs=1e-6)
    assert [
        (one.probability, one.canalization.depth) for one in report.nodes["a"].alternatives
    ] == [(0.7, 2), (0.3, 1)]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("A, B\n\nA, !B", 3, ["lines 1 and 3", "probabilities column"]),
        ("A = B\nA = !B", 2, ["lines 1 and 2"]),
        ("A, B\nB, (A & B", 2, ["'B'", "unbalanced brackets"]),
        ("A, B)", 1, ["unbalanced brackets"]),
        ("A, B C", 1, ["missing operator before 'C'"]),
        ("A, (B)(C)", 1, ["missing operator"]),
        ("A, B + C", 1, ["write & for AND"]),
        ("A, B\nB, A*C & B", 2, ["unknown operator"]),
        ("A, B\nB, -A", 2, ["unknown operator"]),
        ("A, B &", 1, ["a name is missing"]),
        ("A = B AND NOT", 1, ["a name is missing"]),
        ("A, B\nB,", 2, ["expected a target"]),
        ("B A\nA, B", 1, ["expected a target"]),
        ("A, B, C", 1, ["not a probability"]),
        ("A, B\ntargets, factors\nB, A", 1, ["above the header"]),
        ("Target, Factor\nFactor, !Target", 1, ["looks like a rule"]),
        ("A, sumgt(B, C)", 1, ["whole number"]),
        ("A, __import__('os').system('x')", 1, ["missing operator"]),
        ("A, B[-2]", 1, ["time-delayed"]),
        ("A, B & timegt(3)", 1, ["time-delayed"]),
        ("A, all[t=1..3](B[-t])", 1, ["time-delayed"]),
        ("A(t+1) = B(t-1)", 1, ["time-delayed"]),
        ("A:2, B", 1, ["multi-valued"]),
        ("A, B:2", 1, ["multi-valued"]),
        ("A, B >= 2", 1, ["multi-valued"]),
        ("A, 2", 1, ["multi-valued"]),
        ("A, B, 0.5\nA, !B, 0.4", 1, ["add up to 0.9"]),
        ("A, B, 1.5", 1, ["outside [0, 1]"]),
        ("A, B, 0.5\nA, !B", 1, ["only some"]),
        ("A* = B or Random", 1, ["probabilistic"]),
        ("A* = B\nB = A", 2, ["initial value"]),
        ("a -> b\nb -> c\n$c: b", 1, ["'b' has regulators but no rule"]),
        ("a -> b\n$b: f(a)", 2, ["'f' is an uninterpreted function"]),
        ("a -> b\n$b: a & p", 2, ["'p'", "uninterpreted"]),
        (".v 1\n.n 1 1 1\n0 1\n0 0", 4, ["contradicts"]),
        (".v 1\n.n 1 1 2\n1 1", 2, ["not the number of a node"]),
        (".v 2\n.n 1 1 2\n1 1", 1, ["only 1"]),
        (".v 1\n.n 1 1 1\n1 2", 3, ["multi-valued"]),
        ("Dear colleague", 1, ["no model file"]),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, words):
    error = refusal(text)
    assert error.line == line
    assert [word for word in words if word not in error.cause] == []


@pytest.mark.parametrize(
    "content",
    [b"", b"# nothing\n", b"%PDF-1.4", b"PK\x03\x04", bytes(range(256)), b"\x1f\x8b\x08junk"],
)
def test_a_file_that_is_no_model_is_named(content):
    assert "no model file" in refusal(content).cause or "gzip" in refusal(content).cause


def test_all_errors_are_reported_together(tmp_path):
    (tmp_path / "m.bnet").write_text("A, B &\nB, A\nC, (A\nD\n")
    with pytest.raises(ValueError, match=r"m.bnet, line 1: .*\n.*line 3: .*\n.*line 4: ") as raised:
        bnrobust.load(tmp_path / "m.bnet")
    copy = pickle.loads(pickle.dumps(raised.value))
    assert [(e.file, e.line) for e in copy.errors] == [
        (str(tmp_path / "m.bnet"), n) for n in (1, 3, 4)
    ]
    assert len(refusal("".join(f"n{i}, &\n" for i in range(500))).errors) == 21


@pytest.mark.parametrize(
    ("node", "typed", "warned"),
    [
        *(("CycE", "cyce", True), ("Cdc20", "Cdc2O", True), ("GATA1", "GAT1", True)),
        *(("Apoptosis", "Apoptosi", True), ("Snai2", "Sani2", True), ("CycE", "CycEE", True)),
        *(("IL2", "IL_2", True), ("UbcH10", "UbxH10", True), ("IL6", "IL4", False)),
        *(("CycE", "CycD", False), ("Rb", "pRb", False), ("EGFR", "EGF", False), ("A", "B", False)),
    ],
)
def test_a_likely_typo_gets_a_suggestion(node, typed, warned):
    warnings = bnrobust.loads(f"{node}, !{node}\nOutput, {typed}").graph.graph["warnings"]
    assert [f"Did you mean '{node}'?" in warning for warning in warnings] == [True] * warned


def test_a_repeated_vote_counts_twice_with_a_warning_that_r_differs():
    model = bnrobust.loads("x, sumgt(a, a, b, c, 1)")
    assert bnrobust.analyze(model).nodes["x"].activities["a"] == 0.75
    assert "R's BoolNet counts it once" in model.graph.graph["warnings"][0]
    assert "sumgt(a, a & a, b, c, 1)" in model.dumps("boolnet")


def test_a_regulator_with_no_effect_is_named():
    report = bnrobust.analyze(bnrobust.loads("A, B & (B | C)"))
    assert report.warnings == ("'C' has no effect in the rule of 'A'.",)
