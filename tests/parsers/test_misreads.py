"""Text that could pass for an input, and files that could pass for a model."""

import subprocess
import sys

import pytest

import bnrobust
from tests import needs
from tests.samples import apply, logic, logic_of, refusal, sbml, transition

TOY = logic_of(A=lambda B, C, **_: B and not C, B=lambda A, C, **_: A or C, C=lambda A, **_: not A)


def warnings_on(text):
    return " ".join(bnrobust.analyze(bnrobust.loads(text)).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Species,Update rule\nA,B & !C\nB,A | C\nC,!A",
        "Node = Formula\nA = B & !C\nB = A | C\nC = !A",
        '"targets" "factors"\n"1" "A" "B & !C"\n"2" "B" "A | C"\n"3" "C" "!A"',
        "targets,factors\nA,A,B & !C\nB,B,A | C\nC,C,!A",
        "A, {B}&![C]\nB, [{A|C}|[A & C]]\nC, !{A}",
        "A *= B and not[C or C]\nB *= {A or C}\nC *= not A",
        "A, B*(1-C)\nB, A + C - A*C\nC, 1 - A",
        "A, B & (1-C)\nB, 1 - (1 - A) * (1 - C)\nC, 1-A",
        "A = B & !C & on\nB = A | C | OFF\nC = !A",
        "A(t) = B(t-1) & !C(t - 1)\nB(t) = A(t-1) | C(t-1)\nC(t) = !A(t-1)",
        "A_{t+1} = B_{t} & !C_{t}\nB_{t+1} = A_{t} | C_{t}\nC_{t+1} = !A_{t}",
        "A:B&!C\nB : A or C\nC: not A",
        "A <= B and not C\nB <= A or C\nC <= not A",
        "A = True\nB = C = not A\nA* = B and not C\nB* = A or C\nC* = not A",
        "targets, factors\nA, B[-1] & !C[ -1 ]\nB, A | C\nC, !A[-1]",
    ],
)
def test_other_ways_to_write_one_model(text):
    model = bnrobust.loads(text)
    assert (logic(model), bnrobust.analyze(model).warnings) == (TOY, ())


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("A, [Ca2+]c & [[NO] | A]", ["A", "[Ca2+]c", "[NO]"]),
        ("ON, A\nA, ON & !A", ["ON", "A"]),
        ("1-MNA, A\nA, 1-MNA\nMNA, A", ["1-MNA", "A", "MNA"]),
        ('A, "IL 2"\nB, A & !"a, b" & "Ca#1"', ["A", "B", "IL 2", "a, b", "Ca#1"]),
        ("Cdk1:CycB, A\nA, !Cdk1:CycB", ["Cdk1:CycB", "A"]),
        ("A, NOTCH & CH\nCH, A", ["A", "CH", "NOTCH"]),
        ("A, IL12 & IL1_2 & Ara+ & Ara-", ["A", "IL12", "IL1_2", "Ara+", "Ara-"]),
        (".v 2\n# 2 = b\n.n 1 1 2\n- 1\n1 0\n.n 2 1 1\n1 1", ["x1", "b"]),
    ],
)
def test_names_that_only_look_like_something_else(text, nodes):
    assert (list(bnrobust.loads(text).graph), warnings_on(text)) == (nodes, "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A = notB\nB = A", "'not B'"),
        ("A = B AND NOTEGF\nB = A", "'NOT EGF'"),
        ("A = BANDC\nB = A\nC = A", "'B AND C'"),
        ("A, B.C\nB, A\nC, A", "'B & C'"),
        ("A, 1-EGF\nB, A", "'!EGF'"),
        ("NF-kB, A\nA, nfkb | NF-kB\nB, NFKB", "Did you mean 'NF-kB'"),
        ("A, B' & B\nB, A", "Did you mean 'B'"),
        ("A, il_2 & B\nB, A | IL2", "So is 'il_2'"),
        ("EGF, NA\nB, EGF", "stands for no rule"),
        ("A_next = A & B\nB_next = !A", "'A_next' may be the next state of 'A'"),
        ("B, A\nA, B & Ca#2", "On line 2, a '#'"),
        ("Protein, Becomes\nA, B\nB, A", "Line 1 was taken as a header"),
        (sbml({"a": 'qual:maxLevel="0"'}, transition("a", default=1)), "maxLevel 0"),
    ],
)
def test_a_doubtful_reading_is_named(text, words):
    assert words in warnings_on(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A, {B | C\nB, A", "'{' is never closed"),
        ("A, B + C\nB, A", "can be 2"),
        ("A, B * (1 - C\nB, A", "never closed"),
        ("A[t+1] = B[t-1]\nB[t+1] = A[t]", "time-delayed"),
        ("A, B[-2]\nB, A", "time-delayed"),
        ("a=b\nb+!c=d", "CellNetAnalyzer"),
        ("from,to,sign\na,b,1\nb,a,1", "edge list"),
        ("a\tb\tactivates\nb\ta\tinhibits", "edge list"),
        ("a -1 b\nb 1 a", "SIF"),
        ('{\n "nodes": [1, 2]\n}', "JSON"),
        ("x,y,f\n0,0,0\n0,1,1\n1,0,1\n1,1,0", "truth table"),
        (sbml({"a": "", "x": ""}, transition("x", [(1, apply("leq", 2, "a"))])), "multi-valued"),
        (sbml({"a": "", "x": ""}, transition("x", [(1, apply("lt", 1, "a"))])), "multi-valued"),
    ],
)
def test_what_cannot_be_read_says_what_it_is(text, words):
    assert words in refusal(text).cause


@pytest.mark.parametrize(
    ("names", "nodes", "derrida_1"),
    [
        ("row-names.csv polynomials.bnet time-in-brackets.txt colon.txt", 3, 1),
        ("arrow-assignment.txt other-header.csv chained-update.txt unlabelled.cnet", 3, 1),
        ("braces.txt square-brackets.bnet", 4, 1.0625),
        ("one-minus.bnet quoted-names.bnet names-in-comments.cnet later-row-wins.cnet", 2, 1),
        ("initial-expression.txt delay-of-one.bn", 2, 1),
        ("on-off.txt", 3, 1 / 3),
        ("max-level-0.sbml", 3, 2 / 3),
    ],
)
def test_the_shared_cases_to_be_read(names, nodes, derrida_1):
    for name in names.split():
        report = bnrobust.analyze(needs.shared(f"cases/{name}"))
        assert (len(report.nodes), report.derrida.values[1]) == (nodes, derrida_1)
        assert report.warnings == ()


@pytest.mark.parametrize(
    ("name", "words"),
    {
        "glued-not.txt": "'NOT C'",
        "two-spellings.txt": "'Rac/Rho'",
        "two-spellings-of-an-input.bnet": "'Lig1'",
        "targets-never-read.txt": "next state of 'x1'",
        "hash-in-name.bnet": "'#'",
        "fixed-gene.sbml": "--fix C=1",
        "no-max-level.sbml": "multi-valued",
        "repeated-call.bn": "counts it once",
        "reactions.txt": "CellNetAnalyzer",
        "edge-list.tsv": "edge list",
        "cellnopt.sif": "CellNOpt",
        "bma.json": "BioModelAnalyzer",
        "one-truth-table.txt": "truth table",
    }.items(),
)
def test_the_shared_cases_to_be_named(cli, name, words):
    outcome = cli("analyze", needs.shared(f"cases/{name}"), "--strict")
    assert (outcome.status, outcome.out, words in outcome.err) == (2, "", True)


@pytest.mark.parametrize("text", ["a ^ b ^ !c", "maj(a, b, a ^ c)", "!sumgt(a, b | c, c, 0) & a"])
def test_xor_and_thresholds_behave_as_other_expressions(text):
    model = bnrobust.loads(f"a, {text}\nb, a\nc, b")
    rule, other = (model.graph.nodes[name]["rule"] for name in "ab")
    before = logic(model)
    assert logic(model.replace_rule("a", str(rule))) == before
    assert logic(model.replace_rule("a", ~rule))["a"] == [1 - bit for bit in before["a"]]
    assert logic(model.replace_rule("a", rule & other))["a"] == list(
        map(min, before["a"], before["b"])
    )


def test_xor_is_written_to_sbml_in_a_form_that_other_tools_read():
    model = bnrobust.loads("a, a ^ b ^ c")
    assert "<xor" not in model.dumps("sbml")
    assert logic(bnrobust.loads(model.dumps("sbml"))) == logic(model)
    with pytest.warns(UserWarning, match="too long to write without <xor/>"):
        bnrobust.loads("a, " + " ^ ".join(f"g{i}" for i in range(300))).dumps("sbml")


def test_the_expressions_of_other_packages_are_left_alone():
    script = (
        "import boolean\n"
        "class Theirs(boolean.NOT): pass\n"
        "b = boolean.BooleanAlgebra(NOT_class=Theirs).Symbol('b')\n"
        "import bnrobust\n"
        "bnrobust.analyze({'a': ~b & b.Symbol('c'), 'b': 'a ^ c'})\n"
        "assert type(~b) is Theirs\n"
        "assert bnrobust.loads('a, !b & c').graph.nodes['a']['rule'].args[1] == b.Symbol('c')"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_cana_objects_are_read_as_cana_runs_them():
    bio, cana = needs.module("cana.datasets.bio"), needs.module("cana.boolean_network")
    assert bnrobust.analyze(bio.DROSOPHILA(cells=4)).derrida.values[1] == pytest.approx(29 / 30)
    network = cana.BooleanNetwork.from_string_boolean("A*=B and C\nB*=A or C\nC*=not A")
    network.set_constant(0, True, 1)
    assert bnrobust.analyze(network).derrida.values[1] == 2 / 3
    truths = cana.BooleanNetwork.from_dict({0: {"name": "a", "in": [0], "out": [True, False]}})
    assert bnrobust.analyze(truths).nodes["a"].signs == {"a": "negative"}


def test_wide_rules_work_under_an_address_space_limit(tmp_path):
    if sys.platform != "linux":
        pytest.skip("needs Linux's ulimit -v")
    (tmp_path / "m").write_text("x, " + " | ".join(f"(a{i} & !b{i})" for i in range(10)))
    command = f'ulimit -v 2000000; "{sys.executable}" -m bnrobust analyze m'
    done = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "D(1) = 0.98813" in done.stdout) == (0, True), done.stdout
