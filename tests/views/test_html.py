import pytest
from lxml import html

import bnrobust
from tests import needs
from tests.report.test_forms import full_report, results_on
from tests.samples import AWKWARD_NAMES, PROBABILISTIC, awkward_model

SHOWN_NAMES = [name.replace("\x1b", "\\x1b") for name in AWKWARD_NAMES]


def test_the_sections_come_in_order_with_the_methods_last():
    model = bnrobust.load("faure2006")
    text = full_report(model).to_html()
    page = html.fromstring(text)
    assert page.xpath("//section/@id") == [
        "one-step",
        "fates",
        "long-run",
        "null-model",
        "damage",
        "collective",
    ]
    folded = page.xpath("//details[@class='part']/@id")
    assert folded == [
        "derrida",
        "nodes",
        "network",
        "standing",
        "wiring",
        "methods",
    ]
    methods = page.get_element_by_id("methods").text_content()
    assert all(
        fact in methods
        for fact in (bnrobust.__version__, model.sha256, "Kadelka", "Inputs keep their value")
    )
    assert "Noise floor" in text
    assert text == full_report(model).to_html()


@pytest.mark.slow
def test_names_show_as_typed_in_pages_figures_and_notebooks():
    model = awkward_model()
    for result in results_on(model):
        page = html.fromstring(result.to_html())
        assert len(page.xpath("//script")) == 1
        assert set(SHOWN_NAMES) <= {
            text.text_content() for text in page.xpath("//*[@id='network']//text")
        }
    for shown in (model, *results_on(model)):
        fragment = html.fromstring(shown._repr_html_())
        assert (fragment.xpath("//script"), SHOWN_NAMES[0] in fragment.text_content()) == ([], True)


def test_a_megabyte_of_rule_is_shortened():
    model = bnrobust.loads("x, " + " | ".join(["(alpha & !beta)", "(gamma & delta)"] * 30_000))
    assert len(bnrobust.analyze(model).to_html()) < 100_000
    assert len(model._repr_html_()) < 3000


@pytest.mark.parametrize("text", ["a, a", "a, 0", "a, !a\nb, 1", PROBABILISTIC])
def test_unusual_models_have_pages_too(text):
    model = bnrobust.loads(text)
    for result in (
        bnrobust.analyze(model),
        bnrobust.scan(model),
        bnrobust.compare(model, {"a": "b"}),
    ):
        assert "D(1)" in html.fromstring(result.to_html()).find(".//main").text_content()
        assert "D(1)" in result.to_text()


@pytest.mark.parametrize(
    "name",
    [
        "243-rheumatoid-arthritis-multi-cellular",
        "248-diabetes-metabolic-disturbance",
        "252-mammalian-epidermis-2d",
    ],
)
def test_the_largest_reports_stay_under_5_mb(name):
    model = bnrobust.load(needs.shared(f"corpus/bnet/{name}.bnet"))
    for result in (bnrobust.analyze(model, sdds=(0.9, 0.5)), bnrobust.scan(model, edges=True)):
        assert len(result.to_html().encode()) < 5_000_000


def test_a_noisy_page_shows_its_controls_and_says_which_curve_it_means():
    page = html.fromstring(bnrobust.analyze("faure2006", sdds=(0.9, 0.5), long_run=True).to_html())
    assert "with no flip" in page.get_element_by_id("long-run").text_content()
    assert "No flip" in page.get_element_by_id("long-run").text_content()
    assert "Without the SDDS's noise" in page.get_element_by_id("derrida").text_content()
