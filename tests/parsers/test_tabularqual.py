import io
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


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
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
