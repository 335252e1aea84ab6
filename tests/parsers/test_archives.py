import pytest

import bnrobust
from tests.parsers.test_ginsim import GINML
from tests.parsers.test_maboss import BND, CFG
from tests.samples import refusal, zipped

CLUTTER = {"README.txt": "About this model.\nIt is small.", "__MACOSX/._m.bnet": "x", "a.png": "x"}


@pytest.mark.parametrize(
    ("members", "format"),
    [
        ({"folder/m.txt": "A, B\nB, !A"}, "bnet"),
        ({"d/m.bnd": BND, "d/m.cfg": CFG}, "maboss"),
        ({"m.zginml": zipped({"GINsim-data/regulatoryGraph.ginml": GINML})}, "ginsim"),
    ],
)
def test_an_archive_with_one_model_is_that_model(members, format):
    model = bnrobust.loads(zipped(CLUTTER | members), booleanize=True)
    assert (model.name, model.format) == ("m", format)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        (
            {"a.bnet": "A, B", "b.txt": "A = !A"},
            "2 models, so unpack it and name one. It has 'a.bnet', 'b.txt'",
        ),
        (CLUTTER, "no model. It has 'README.txt'"),
        ({"m.bnet": "A, (B"}, "m.bnet, line 1"),
        ({"[Content_Types].xml": ""}, "Office document"),
    ],
)
def test_any_other_archive_says_what_it_holds(members, words):
    assert words in str(refusal(zipped(members)))


def test_the_size_limit_covers_all_members_together(monkeypatch):
    monkeypatch.setattr("bnrobust_parsers.limits.FILE_BYTES", 2**20)
    assert "size limit" in refusal(zipped({f"{i}.txt": " " * 400_000 for i in range(3)})).cause


@pytest.mark.parametrize(
    ("master", "content"), [("paper.pdf", "%PDF-1.4"), ("about.txt", "Our model.")]
)
def test_a_master_file_that_is_no_model_is_passed_by(master, content):
    manifest = f'<omexManifest><content location="{master}" master="true"/></omexManifest>'
    model = bnrobust.loads(zipped({"manifest.xml": manifest, master: content, "m.bnet": "A, B"}))
    assert model.name == "m"
