"""What MaBoSS, SED-ML, CellNOptR, Cell Collective and gitsbe write is used or named."""

import pytest

import bnrobust
from tests import needs, samples

CHAIN = "Node A { rate_up = 1; rate_down = 0; }\n" + "".join(
    f"Node {b} {{ logic = {a}; }}\n" for a, b in zip("ABCDEFGHIJ", "BCDEFGHIJK", strict=True)
)
OFF = "".join(f"{node}.istate = 0; " for node in "ABCDEFGHIJK")
TICKS = [("time_tick = 1; max_time = 3;", 2), ("max_time = 1;", 1), ("max_time = 1.2;", 2)]
TICKS += [("time_tick = 0.1; max_time = 0.3;", 2), ("time_tick = 0.1; max_time = 1;", 10)]


@pytest.mark.parametrize(("settings", "flips"), TICKS)
def test_a_run_stops_before_the_tick_at_its_own_time(settings, flips):
    model = bnrobust.loads(CHAIN, cfg=f"{OFF} discrete_time = 1; {settings}")
    on = bnrobust.fates(model, time="file").probability_on
    assert sum(one.value for one in on.values()) == flips


@pytest.mark.parametrize(("settings", "flips"), TICKS)
def test_maboss_takes_as_many_ticks(settings, flips):
    cfg = f"{OFF} discrete_time = 1; sample_count = 10; {settings}"
    simulation = needs.module("cmaboss").MaBoSSSim(network_str=CHAIN, config_str=cfg)
    shares, *_ = simulation.run(only_last_state=True).get_last_nodes_probtraj()
    assert shares.sum() == pytest.approx(flips)


@pytest.mark.parametrize(
    ("schedule", "right"),
    [
        ("A.schedule = 4: 1;", 0),
        ("A.schedule = 3.9: 1;", 1),
        ("A.schedule = 1: 1; A.schedule = 10: 1;", 0),
        ("$d = 0; A.schedule = 1: $d; $d = 1;", 1),
    ],
)
def test_a_schedule_is_read_as_maboss_reads_it(schedule, right):
    cfg = f"A.istate = 0; max_time = 4; {schedule}"
    model = bnrobust.loads("Node A { rate_up = 0; rate_down = 0; }", cfg=cfg)
    assert bnrobust.fates(model, time="file").probability_on["A"].value == right


def level(node):
    return f'<changeAttribute target="x[@qual:id=\'{node}\']/@qual:initialLevel" newValue="1"/>'


def archive(models, algorithm="KISAO:0000581", tasks=""):
    listed = "".join(
        f"<model {head}><listOfChanges>{own}</listOfChanges></model>" for head, own in models
    )
    simulation = (
        f'<sedML><listOfModels>{listed}</listOfModels><listOfSimulations><uniformTimeCourse id="s" '
        f'outputEndTime="1"><algorithm kisaoID="{algorithm}"/></uniformTimeCourse></listOfSimulations>'
        f"<listOfTasks>{tasks}</listOfTasks></sedML>"
    )
    sbml = samples.sbml(dict.fromkeys("SB", 'qual:initialLevel="0"'))
    return bnrobust.loads(samples.zipped({"m.sbml": sbml, "run.sedml": simulation})).stored


BASE = ('id="m" source="m.sbml"', "")


def test_a_derived_model_inherits_wherever_it_stands():
    starts = archive([('id="ko" source="#m"', level("B")), (BASE[0], level("S"))]).starts
    assert {name: dict(one) for name, one in starts.items()} == {
        "initial": {"S": 1, "B": 0},
        "ko": {"S": 1, "B": 1},
    }


def test_two_models_of_one_name_make_two_starts():
    twins = [(f'id="{node}" name="treated" source="m.sbml"', level(node)) for node in "SB"]
    assert list(archive([BASE, *twins]).starts) == ["initial", "treated (S)", "treated (B)"]


def test_tasks_and_algorithms_that_are_not_followed_are_named():
    setting = level("S").replace("changeAttribute", "setValue")
    task = f'<repeatedTask id="r"><listOfChanges>{setting}</listOfChanges></repeatedTask>'
    assert archive([BASE]).passed_over == ()
    assert "setValue of 'S'" in archive([BASE], tasks=task).passed_over[0]
    assert "synchronous" in archive([BASE], "KISAO:0000449").passed_over[0]
    assert "KISAO:0000573" in archive([BASE], "KISAO_0000573").passed_over[0]


def test_an_apply_around_an_apply_is_read():
    math = f"<apply>{samples.apply('eq', 'Lig', 1)}</apply>"
    text = samples.sbml({"Lig": "", "Out": ""}, samples.transition("Out", [(1, math)]))
    assert str(bnrobust.loads(text).graph.nodes["Out"]["rule"]) == "Lig"


def test_cell_collective_names_may_have_spaces():
    text = "cell death = ( ( stress kinase  ) AND NOT ( survival factor  OR Bcl 2  ) ) \n"
    model = bnrobust.loads(text + "stress kinase = ( Drug ) \nBcl 2 =  NOT ( ( Drug ) ) ")
    assert set(model.graph.predecessors("cell death")) == {
        "stress kinase",
        "survival factor",
        "Bcl 2",
    }
    assert len(model.graph) == 5


def test_a_model_of_gitsbe_is_read():
    text = "#Boolean model\nmodelname: toy\nfitness: 1.0\nstablestate: 001\n"
    text += "equation: A *= ( B ) and not ( C )\nequation: B *= ( A )\nequation: C *= not ( A )\n"
    right = bnrobust.loads("A, B & !C\nB, A\nC, !A")
    assert samples.logic(bnrobust.loads(text + "mapping: A = x1")) == samples.logic(right)


def test_the_control_lines_of_aeon_are_named():
    model = bnrobust.loads("#!control:A:true,null\nA -> B\n$B: A")
    assert "#!control" in bnrobust.control(model, "B", tried=0).to_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("TF,Gene\nA,B\nB,C", "edge list"),
        ("Gene1,Gene2\nA,B\nB,C", "edge list"),
        ("regulatoryGene,targetGene,weight\nA,B,0.5\nB,C,0.25", "edge list"),
        ('{"model": {"variables": [{"id": "A", "update_fn": "!A"}]}}', "Sketchbook"),
        ('{"variables": [1]}', "this is JSON"),
        ("A -> B\nB -| A", "only signed regulations"),
        ("Node A { logic = !A; }\ndivision { rate = 1; }", "PopMaBoSS"),
        ("Dose=1 :\tLig=1\nOut=1 :\tDose=2", "a line for each level"),
    ],
)
def test_a_file_that_is_no_model_is_named_for_what_it_is(text, cause):
    assert cause in str(samples.refusal(text))


def test_a_slash_between_two_nodes_is_warned_of():
    (warning,) = bnrobust.analyze(bnrobust.loads("A = B/C\nB = A\nC = !A")).warnings
    assert "'B', 'C' are nodes" in warning


def test_a_species_row_of_propensities_covers_all_its_levels(tmp_path):
    model = bnrobust.loads("Target,Level,Rule\nX,1,A\nX,2,A & B", booleanize=True)
    (tmp_path / "p.csv").write_text("node,up,down\nX,0.8,0.2")
    for source in (tmp_path / "p.csv", {"X": (0.8, 0.2)}):
        pairs = bnrobust.analyze(model, sdds=source).sdds.propensities
        assert pairs["X_b1"] == pairs["X_b2"] == (0.8, 0.2)


def test_a_comma_in_a_heading_of_the_species_moves_no_column(tmp_path):
    (tmp_path / "m_Species.csv").write_text('Species_ID,"Notes, refs",InitialLevel,Dose\nA,x,0,1')
    (tmp_path / "m_Transitions.csv").write_text("Target,Level,Rule\nA,1,A")
    stored = bnrobust.load(tmp_path / "m_Transitions.csv").stored
    assert (dict(stored.starts["initial"]), stored.passed_over) == (
        {"A": 0},
        ("the columns 'Dose'",),
    )


@pytest.mark.parametrize("content", ["", "<sedML><listOfModels>", "<html/>"])
def test_a_damaged_simulation_is_named(content):
    model = bnrobust.loads(samples.zipped({"m.bnet": "A, !A", "run.sedml": content}))
    assert "run.sedml, which cannot be read" in model.stored.passed_over[0]


def test_a_simulation_after_a_long_comment_is_used():
    simulation = (
        f'<!-- {"licence " * 400} --><sedML><listOfModels><model id="m" source="m.bnet"/></listOfModels>'
        '<listOfSimulations><uniformTimeCourse id="s" outputEndTime="7"/></listOfSimulations></sedML>'
    )
    assert (
        bnrobust.loads(samples.zipped({"m.bnet": "A, !A", "run.sedml": simulation})).stored.time
        == 7
    )
