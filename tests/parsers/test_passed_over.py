"""What a file holds that would change the answer is used or named, and so is what `convert` drops."""

from pathlib import Path

import pytest

import bnrobust
from tests import needs

BND = "Node Drug {}\nNode Death { logic = Drug | Death; }"


def text_of(outcome):
    return " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("line", "words", "is_refused"),
    [
        ("[Drug].pop_istate = 1;", "the pop_istate", False),
        ("Drug.istat = 0;", "line 2 of m.cfg ('istat' is no attribute of a node)", True),
        ("Drugg.is_internal = 1;", "line 2 of m.cfg ('Drugg' is no node)", True),
        ("maxtime = 3;", "line 2 of m.cfg ('maxtime' is no setting)", True),
        ("Drug.istate 1;", "line 2 of m.cfg ('Drug . istate 1' is no setting)", True),
    ],
)
def test_a_setting_is_named_and_fails_strict_only_if_maboss_refuses_it(
    cli, line, words, is_refused
):
    Path("m.bnd").write_text(BND)
    Path("m.cfg").write_text(f"sample_count = 5; discrete_time = 0; Death.refstate = 1;\n{line}")
    for command in (["show"], ["analyze", "--fates"], ["scan"], ["check", "--min", 0]):
        assert f"In the file, but not used: {words}." in text_of(cli(*command, "m.bnd"))
    assert cli("analyze", "m.bnd", "-f", "json").json["model"]["passed_over"] == [words]
    assert cli("analyze", "m.bnd", "--strict").status == 2 * is_refused


def test_the_times_in_a_file_are_named_where_they_are_used(cli):
    Path("m.bnd").write_text(BND)
    Path("m.cfg").write_text("max_time = 24; discrete_time = 1; Drug.schedule = 5: 1;")
    for command in ("show", "analyze"):
        text = text_of(cli(command, "m.bnd", "--strict"))
        assert all(word in text for word in ("max_time is 24", "discrete_time", "Drug = 1 at 5"))


def test_priority_classes_are_named():
    ginsim = bnrobust.load(needs.shared("corpus/ginsim/167.zginml"), booleanize=True)
    assert "priority classes 'prioritiesTest'" in " ".join(
        bnrobust.analyze(ginsim).to_text().split()
    )


def test_convert_names_the_levels_notes_annotations_and_constants_that_it_drops(cli):
    Path("m.csv").write_text("Target,Level,Rule\nDose,1,Dose=1\nDose,2,Dose=2\nOut,1,Dose:2")
    assert "the levels of 'Dose'" in cli("convert", "m.csv", "--booleanize", "-o", "m.sbml").err
    assert "dropped" not in cli("convert", "m.sbml", "-o", "again.sbml").err
    text = Path("m.sbml").read_text().replace('"cell"', '"nucleus"')
    text = text.replace('qual:constant="false"', 'qual:constant="true"', 1)
    extra = "<notes><p>Curated</p></notes><annotation><id/></annotation><listOfCompartments>"
    Path("rich.sbml").write_text(text.replace("<listOfCompartments>", extra))
    said = cli("convert", "rich.sbml", "-o", "again.sbml").err
    for words in ("the notes", "the annotations", "'nucleus'", "constant of 'Dose_b1'"):
        assert words in said
