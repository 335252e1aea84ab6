"""What authors store beside the rules."""

from pathlib import Path

import pytest

import bnrobust
from tests.samples import ginml, logic, logic_of, refusal, sbml, transition, zipped

BND = "Node a { logic = b; rate_up = @logic ? (c ? $k : 1) : 0; }\nNode b { logic = a; }\nNode c {}"
GRAPH = ginml(
    {
        '"IL-2" maxvalue="2" input="true"': "",
        '"Out" name="Growth" maxvalue="1"': '<value val="1"><exp str="IL-2:2"/></value>',
    },
    [("IL-2", "Out", 'id="IL-2:Out" minvalue="2" sign="positive"')],
)
MUTANTS = """<perturbationConfig><listOfPerturbations>
<mutant name="full dose"><change target="IL-2" min="2" max="2"/></mutant>
<mutant name="low, &lt;b&gt;"><change target="IL-2" min="0" max="1"/></mutant>
<mutant name="deaf"><regulatorChange regulator="IL-2" target="Out" value="0"/></mutant>
<mutant name="ghost"><change target="Gone" min="0" max="0"/></mutant>
</listOfPerturbations></perturbationConfig>"""
STATES = """<initialStates><initialState name="fed" value="IL-2;1;2 Out;0"/>
<initialState name="odd" value="Out;7"/></initialStates>"""
ZGINML = zipped(
    {
        "GINsim-data/regulatoryGraph.ginml": GRAPH,
        "GINsim-data/mutant": MUTANTS,
        "GINsim-data/initialState": STATES,
    }
)


def growth(model, start=None):
    return bnrobust.fates(model, start, ["Out"]).phenotypes["Out"].value


def test_maboss_starts_rates_and_readouts():
    cfg = "$k = 5; [a, b].istate = 3 [1, 0], 1 [0, 1]; c.istate = 1; a.is_internal = 1; c.is_internal = TRUE;"
    model = bnrobust.loads(BND, cfg=cfg)
    stored = model.stored
    assert dict(stored.starts[stored.default_start]) == {"a": 0.75, "b": 0.25, "c": 1}
    assert (stored.readouts, {size for size, _ in stored.rates["a"].up}) == (("b",), {1, 5})
    assert bnrobust.fates(model).probability_on["b"].value == pytest.approx(0.75 / 2 + 0.25 * 5 / 6)
    edited = model.fix({"c": 0})
    assert set(edited.stored.starts[stored.default_start]) == {"a", "b"}
    assert bnrobust.fates(edited).probability_on["b"].value == pytest.approx(0.5)


def test_a_cfg_of_another_name_is_found_and_a_cfg_finds_its_model(cli):
    Path("m.bnd").write_text(BND)
    Path("wild.cfg").write_text("$k = 2;")
    outcome = cli("analyze", "m.bnd")
    assert (outcome.status, "wild.cfg" in outcome.out + outcome.err) == (0, True)
    assert cli("show", "wild.cfg").status == 0
    Path("other.cfg").write_text("$k = 3;")
    outcome = cli("analyze", "m.bnd")
    assert (outcome.status, "other.cfg" in outcome.err, "wild.cfg" in outcome.err) == (
        2,
        True,
        True,
    )
    Path("m.bnd").unlink()
    assert ".bnd" in cli("analyze", "wild.cfg").err


def test_ginsim_mutants_and_states_by_name():
    model = bnrobust.loads(ZGINML, booleanize=True)
    assert model.label("Out") == "Growth"
    assert {name: growth(model.variant(name)) for name in model.stored.variants} == {
        "full dose": 1,
        "low, <b>": 0,
        "deaf": 0,
    }
    assert logic(model.variant("full dose")) == logic(model.fix({"IL-2": 2}))
    assert (growth(model, "fed"), growth(model, "IL-2=2")) == (0.5, 1)
    scan = bnrobust.scan(model, stored=True, fates=True)
    assert (scan.rows[0].label, len(scan.rows)) == ("full dose", 3)
    assert "low, <b>" not in scan.to_html()


def test_what_cannot_be_used_gets_a_warning_and_an_error_when_asked_for(cli):
    Path("m.zginml").write_bytes(ZGINML)
    outcome = cli("show", "m.zginml", "--booleanize")
    assert (outcome.status, "'ghost'" in outcome.err, "full dose" in outcome.out) == (0, True, True)
    for option, name, words in (
        ("--variant", "ghost", "'Gone'"),
        ("--start", "odd", "'7'"),
        ("--variant", "ful dose", "full dose"),
    ):
        outcome = cli("analyze", "m.zginml", "--booleanize", option, name)
        assert (outcome.status, words in outcome.err) == (2, True)
    assert "dropped" in cli("convert", "m.zginml", "--booleanize").err


def test_a_typed_rule_takes_levels():
    model = bnrobust.loads(ZGINML, booleanize=True).replace_rule("Out", "IL-2>=1")
    assert growth(model) == pytest.approx(2 / 3)


def test_booleannet_and_sbml_starts_and_their_way_through_sbml():
    model = bnrobust.loads("A = True\nB = C = False\nD = Random\nA* = B\nB* = C\nC* = D\nD* = A")
    assert dict(model.stored.starts["initial"]) == {"A": 1, "B": 0, "C": 0, "D": 0.5}
    assert dict(bnrobust.loads(model.dumps("sbml")).stored.starts["initial"]) == {
        "A": 1,
        "B": 0,
        "C": 0,
    }
    levels = sbml({"X": 'qual:maxLevel="2" qual:initialLevel="1"', "Y": ""}, transition("Y"))
    assert dict(bnrobust.loads(levels, booleanize=True).stored.starts["initial"]) == {
        "X_b1": 1,
        "X_b2": 0,
    }


def test_a_formula_for_level_zero_overrules_as_in_ginsim():
    formulas = '<value val="1"><exp str="p"/></value><value val="0"><exp str="q"/></value>'
    nodes = {f'"{n}" maxvalue="1" input="true"': "" for n in "pq"} | {'"x" maxvalue="1"': formulas}
    model = bnrobust.loads(ginml(nodes, [(n, "x", f'id="{n}:x" minvalue="1"') for n in "pq"]))
    assert (
        logic(model)["x"]
        == logic_of(p=lambda **_: 0, q=lambda **_: 0, x=lambda p, q, x: p and not q)["x"]
    )


def test_maboss_arithmetic_is_in_doubles_and_says_when_rounding_decides():
    model = bnrobust.loads("Node p {} Node q {} Node x { logic = 0.1 * p + 0.7 * q >= 0.8; }")
    assert set(logic(model)["x"]) == {0}
    assert "rounding" in " ".join(bnrobust.analyze(model).warnings).lower()


@pytest.mark.parametrize(
    "text",
    [
        "Node x {\r logic = !x;\r}\r",
        "Node x /* c */ { logic = !x; }",
        "Node x { rate_up = 0x1p-1; rate_down = 1; }",
    ],
)
def test_other_spellings_of_maboss(text):
    assert logic(bnrobust.loads(text)) == {"x": [1, 0]}


def test_a_setting_behind_a_hash_does_not_apply():
    model = bnrobust.loads("Node x { logic = $off; }", cfg="$off = 0;#$off = 1;")
    assert logic(model) == {"x": [0, 0]}


def test_stray_text_does_not_hide_the_error_in_an_archive():
    error = refusal(zipped({"notes.txt": "Author, Smith", "m.bnet": "A, (B"}))
    assert "m.bnet, line 1" in str(error)


def manifest(*entries):
    body = "".join(f'<content location="{name}" master="{master}"/>' for name, master in entries)
    return f"<omexManifest>{body}</omexManifest>"


def test_a_combine_archive_follows_its_manifest_and_its_sed_ml():
    files = {"a.bnet": "A, !A", "d/m.bnd": BND, "d/m.cfg": "$k = 2;"}
    chosen = zipped(
        files | {"manifest.xml": manifest(("./a.bnet", "true"), ("./d/m.bnd", "false"))}
    )
    assert list(bnrobust.loads(chosen).graph) == ["A"]
    sed_ml = '<sedML><listOfModels><model id="m" source="./m.bnd"/></listOfModels></sedML>'
    led = zipped(files | {"d/run.sedml": sed_ml, "manifest.xml": manifest(("d/run.sedml", "true"))})
    assert bnrobust.loads(led).format == "maboss"
    assert "'gone.bnet'" in str(
        refusal(zipped(files | {"manifest.xml": manifest(("gone.bnet", "true"))}))
    )
