import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import bnrobust
from tests.samples import logic, refusal

SPECIES = [
    ["Species_ID", "Name", "Type", "InitialLevel", "MaxLevel"],
    ["s1", "Dose", "Input", 1, 2],
    ["s2", "Cell death", "Output", 0, 1],
]


def workbook(merged=(), **sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(buffer)
    return buffer.getvalue()


def transitions(*rows):
    return [["Target", "Level", "Rule"], *rows]


@pytest.mark.parametrize("row", [["s2", 1, "s1:2"], ["Cell death", None, "Dose >= 2"]])
def test_a_workbook_and_a_csv_set_by_id_or_by_name(row, cli):
    for name, rows in (("Species", SPECIES), ("Transitions", transitions(row))):
        lines = (",".join("" if cell is None else str(cell) for cell in one) for one in rows)
        Path(f"m_{name}.csv").write_text("\n".join(lines))
    Path("m.xlsx").write_bytes(workbook(Species=SPECIES, Transitions=transitions(row)))
    for file in ("m.xlsx", "m_Species.csv", "m_Transitions.csv"):
        model = bnrobust.load(file, booleanize=True)
        assert (model.label("s2"), model.stored.readouts) == ("Cell death", ("s2",))
        assert bnrobust.fates(model).phenotypes["s2"].value == pytest.approx(1 / 3)
        assert bnrobust.fates(model, "initial").phenotypes["s2"].value == 0


def test_a_level_column_is_never_ignored():
    assert "--booleanize" in str(refusal("Target,Level,Rule\nRelay,2,In\nOut,1,Relay\n"))


@pytest.mark.parametrize(("row", "words"), [("Total,3,", "has no rule"), ("OUT,1,In", "two nodes")])
def test_a_stray_row_is_not_read_in_silence(row, words):
    model = bnrobust.loads(f"Target,Level,Rule\nOut,1,In\n{row}\n")
    assert words in " ".join(bnrobust.analyze(model).warnings)


def test_a_quoted_target_is_the_node_that_rules_quote():
    assert len(bnrobust.loads('Target,Rule\n"""x-1""",!y\ny,"!""x-1"""\n').graph) == 2


def test_a_plain_workbook_is_read_as_its_csv():
    model = bnrobust.loads(workbook(Rules=[["targets", "factors"], ["A", "B & !A"], ["B", 1]]))
    assert logic(model) == logic(bnrobust.loads("A, B & !A\nB, 1"))


@pytest.mark.parametrize(
    "row", [["s2", 1, "s1 &"], ["s9", 1, "s1"], ["s2", 5, "s1"], ["s2", 1, "s7"]]
)
def test_an_error_names_the_sheet_and_the_row(row):
    error = refusal(workbook(Species=SPECIES, Transitions=transitions(row)), booleanize=True)
    assert "sheet Transitions, row 2" in str(error)


def test_the_size_limit_is_on_what_a_workbook_unpacks_to(monkeypatch):
    content = workbook(Rules=[[f"A{i}", "B" * 30_000 + str(i)] for i in range(40)])
    monkeypatch.setattr("bnrobust_parsers.limits.FILE_BYTES", 2**20)
    assert (len(content) < 2**20, "size limit" in refusal(content).cause) == (True, True)


IDS = [["Species_ID", "Constant", "InitialLevel"], ["A"], ["B"]]


@pytest.mark.parametrize(
    ("species", "rows", "words"),
    [
        (
            IDS,
            [["A", 1, "B"], ["B", 1, None]],
            "'B' on line 3 has no rule, so it is taken as an input",
        ),
        ([*IDS, ["S", True, 1]], [["A", 1, "S"]], "use --fix S=1"),
        ([*IDS, ["S", True]], [["S", 1, "A"]], "'S' is marked constant but has a rule"),
        (IDS, [["A", 1, "B:2"], ["B", 1, "A"]], "'B' is compared with level 2"),
        ([["Species_ID", "MaxLevel"], ["A"], ["B", 1]], [["A", 1, "B >= 2"]], "highest level is 1"),
    ],
)
def test_what_makes_an_input_or_a_constant_is_named(species, rows, words):
    model = bnrobust.loads(workbook(Species=species, Transitions=transitions(*rows)))
    assert words in " ".join(bnrobust.analyze(model).warnings)


@pytest.mark.parametrize("sheet", ["Transitions", "Rules"])
@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([datetime.date(2026, 9, 1), "B"], "is a date"),
        (["#REF!", "B"], "error '#REF!'"),
        (["C", "#NAME?"], "error '#NAME?'"),
    ],
)
def test_a_cell_that_a_spreadsheet_has_spoilt_is_refused_with_its_place(sheet, row, words):
    message = str(refusal(workbook(**{sheet: [["Target", "Rule"], ["A", "B"], row]})))
    assert f"sheet {sheet}, row 3" in message
    assert words in message


def test_a_merged_rule_holds_for_each_of_its_targets():
    rows = transitions(["A", 1, "!C"], ["B", 1, None], ["C", 1, "A"])
    model = bnrobust.loads(workbook(["C2:C3"], Transitions=rows))
    assert [str(model.graph.nodes[node]["rule"]) for node in "AB"] == ["~C", "~C"]


def test_species_may_have_only_names():
    sheets = {"Species": [["Name"], ["A"], ["B"]], "Transitions": transitions(["A", 1, "B"])}
    assert list(bnrobust.loads(workbook(**sheets)).graph) == ["A", "B"]


def test_a_sheet_that_is_not_used_is_not_parsed():
    whole = zipfile.ZipFile(
        io.BytesIO(workbook(Transitions=transitions(["A", 1, "B"]), Data=[[1]]))
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as damaged:
        for name in whole.namelist():
            content = whole.read(name)
            damaged.writestr(
                name, content.replace(b"</row>", b"</wor>") if "sheet2" in name else content
            )
    assert list(bnrobust.loads(buffer.getvalue()).graph) == ["A", "B"]
