import pytest

import bnrobust
from tests.samples import ginml, logic, logic_of, refusal, zipped

INPUT = {'"A" maxvalue="2" input="true"': '<parameter val="2"/>', '"B" maxvalue="1" input="1"': ""}
PARALLEL = [("A", "X", 'id="p:q" minvalue="1"'), ("A", "X", 'id="r" minvalue="2"')]
EFFECTS = [("A", "X", 'id="A:X" effects="1:positive 2:negative"')]
FROM_B = [("B", "X", 'id="B:X" sign="negative"')]
GINML = ginml(
    INPUT | {'"X" maxvalue="1"': '<value val="1"><exp str="A:1 | B"/></value>'}, EFFECTS + FROM_B
)


def formulas(*texts):
    return '<value val="1">' + "".join(f'<exp str="{text}"/>' for text in texts) + "</value>"


@pytest.mark.parametrize(
    ("head", "content", "edges", "target"),
    [
        ("", formulas("A:1"), PARALLEL, lambda a, b: a == 1),
        ("", formulas("A"), EFFECTS, lambda a, b: a >= 1),
        ("", formulas("A"), PARALLEL[1:], lambda a, b: a == 2),
        ("", formulas("A#2", "", "!B"), EFFECTS + FROM_B, lambda a, b: a == 2 or not b),
        (
            "",
            '<parameter idActiveInteractions="p:q" val="1"/>',
            PARALLEL + FROM_B,
            lambda a, b: a == 1 and not b,
        ),
        (
            "",
            '<parameter idActiveInteractions=" A:X:2 B:X" val="1"/>',
            EFFECTS + FROM_B,
            lambda a, b: a == 2 and b,
        ),
        ('basevalue="1"', "", EFFECTS + FROM_B, lambda a, b: not a and not b),
        ("", '<parameter val="1"/>' + formulas("A:2"), EFFECTS, lambda a, b: a != 1),
        (
            "",
            '<parameter idActiveInteractions="A:X:2" val="0"/>' + formulas("A"),
            EFFECTS,
            lambda a, b: a == 1,
        ),
        ("", "", EFFECTS, lambda a, b: 0),
    ],
)
def test_what_a_node_follows(head, content, edges, target):
    text = ginml(INPUT | {f'"X" maxvalue="1" {head}': content}, edges)
    assert logic(bnrobust.loads(text, booleanize=True)) == logic_of(
        A_b1=lambda A_b1, **_: A_b1,
        A_b2=lambda A_b1, A_b2, **_: A_b1 and A_b2,
        B=lambda B, **_: B,
        X=lambda A_b1, A_b2, B, **_: target(A_b1 * (1 + A_b2), B),
    )


@pytest.mark.parametrize("level", [1, 2, None])
def test_a_parameter_settles_what_two_formulas_dispute(level):
    content = formulas("A | B") + '<value val="2"><exp str="A &amp; B"/></value>'
    content += f'<parameter idActiveInteractions="A:X B:X" val="{level}"/>' * bool(level)
    inputs = {f'"{name}" maxvalue="1" input="true"': "" for name in "AB"}
    text = ginml(inputs | {'"X" maxvalue="2"': content}, [("A", "X", 'id="A:X"'), *FROM_B])
    model = bnrobust.loads(text, booleanize=True)
    settled = bnrobust.long_run(model.fix({"A": 1, "B": 1})).attractors[0].mean_state
    assert sum(settled.values()) == (level or 0)
    assert any("at once" in one for one in bnrobust.analyze(model).warnings) == (level is None)


def test_levels_need_the_option_and_an_archive_is_the_same_model():
    assert "--booleanize" in refusal(GINML).cause
    archive = zipped({"GINsim-data/regulatoryGraph.ginml": GINML, "GINsim-data/mutant": "<x/>"})
    model = bnrobust.loads(archive, booleanize=True)
    assert (model.format, logic(model)) == ("ginsim", logic(bnrobust.loads(GINML, booleanize=True)))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("A:1 | B", "A:3", 6, "'A:3', but no such interaction"),
        ('val="1"', 'val="2"', 6, "above its maxvalue"),
        ('from="B"', 'from="Z"', 8, "'Z', which is not a node"),
        ("regulatory", "dynamical", 3, "Only a regulatory graph"),
        ("</value>", '</value><parameter idActiveInteractions="Z" val="1"/>', 6, "no such edge"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, line, words):
    error = refusal(GINML.replace(old, new), booleanize=True)
    assert (error.line, words in error.cause) == (line, True), error
