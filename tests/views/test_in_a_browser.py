"""The pages, driven in Chromium."""

import pytest

import bnrobust
from tests import needs
from tests.report.test_forms import awkward_pages, full_report, page_of
from tests.views.test_html import SHOWN_NAMES

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    chromium = needs.program("chromium", "chromium-browser")
    with needs.module("playwright.sync_api").sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture(params=[1200, 390])
def show(request, browser, tmp_path):
    """Opens a result's page, which must fit the width, raise no error and ask for no other file."""
    problems, requests, files = [], [], []
    with browser.new_context(viewport={"width": request.param, "height": 800}) as context:
        page = context.new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda problem: problems.append(problem))
        page.on("request", lambda asked: requests.append(asked.url))

        def show(result):
            files.append(tmp_path / f"{len(files)}.html")
            files[-1].write_text(result if isinstance(result, str) else page_of(result), "utf-8")
            page.goto(files[-1].as_uri())
            page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
            assert page.evaluate("document.documentElement.scrollWidth") <= request.param
            return page

        yield show
    assert (problems, requests) == ([], [file.as_uri() for file in files])


def names_in(page, part):
    return page.locator(f".explorer .{part} .name").all_text_contents()


def search(page, text):
    page.locator(".explorer").get_by_role("searchbox").fill(text)


def test_rows_sort_filter_and_open(show):
    nodes = show(full_report("faure2006")).locator("#nodes")
    names = nodes.locator("tbody:visible > tr > th > button")
    nodes.get_by_role("button", name="Exposure").click()
    assert names.all_inner_texts()[:2] == ["Cdh1", "UbcH10"]
    nodes.get_by_role("button", name="Exposure").click()
    assert names.first.inner_text() == "p27"
    nodes.get_by_role("button", name="Node").click()
    nodes.get_by_role("searchbox").fill("cyc")
    assert names.all_inner_texts() == ["CycA", "CycB", "CycD (input)", "CycE"]
    assert not nodes.get_by_text("E2F = 0 or Rb = 1").is_visible()
    names.last.click()
    assert nodes.get_by_text("E2F = 0 or Rb = 1").is_visible()


def test_names_stay_text_on_every_page(show):
    for result in awkward_pages():
        page = show(result)
        page.locator("tbody th button").first.click()
        assert page.locator(".ladder").first.is_visible()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        for name in SHOWN_NAMES:
            search(page, name)
            assert names_in(page, "centre") == [name]


def test_long_names_leave_room_for_the_numbers(show):
    first, second = "v_IKBA_NFKB1_RELA_NFKBIA_complex", "v_CD84_M2_macro_membrane_down"
    page = show(bnrobust.scan({first: f"!{second}", second: f"!{first}"}, fates=True))
    table = page.locator("table").first
    assert table.evaluate("table => table.offsetWidth <= table.parentNode.clientWidth")
    pieces = table.locator("td").first.inner_html().split("<wbr>")
    assert len(pieces) > 1
    assert all(piece.endswith(("_", "…")) for piece in pieces[:-1])


def test_the_reader_walks_the_network(show):
    page = show(full_report("faure2006"))
    search(page, "cyce")
    assert names_in(page, "centre") == ["CycE"]
    assert sorted(names_in(page, "regulators")) == ["E2F", "Rb"]
    assert sorted(names_in(page, "targets")) == ["Rb", "p27"]
    assert page.locator(".regulators li:has(.negative) .name").all_text_contents() == ["Rb"]
    page.locator(".explorer .regulators").get_by_role("button", name="E2F").click()
    assert names_in(page, "centre") == ["E2F"]
    page.locator("#network [data-node]", has_text="Cdc20").click()
    assert (names_in(page, "centre"), names_in(page, "regulators")) == (["Cdc20"], ["CycB"])
    search(page, "no such gene")
    assert page.locator(".matches").inner_text() == "No node has that name."


def test_nodes_take_the_colour_of_any_measure(show):
    page = show(full_report("faure2006"))
    search(page, "CycD")
    centre, seen = page.locator(".centre .node"), {}
    for measure in ("Fragility", "Coherence"):
        page.locator(".explorer select").select_option(measure)
        seen[centre.locator("small").inner_text()] = centre.evaluate("e => e.style.background")
    assert seen == {"6": "rgb(8, 29, 88)", "0": "rgb(255, 255, 217)"}


def test_the_largest_model_can_be_walked_to_any_node(show):
    model = bnrobust.load(needs.shared("corpus/bnet/243-rheumatoid-arthritis-multi-cellular.bnet"))
    page, node = show(bnrobust.analyze(model)), "v_TP53_phosphorylated"
    search(page, node)
    assert set(names_in(page, "targets")) == set(model.graph.successors(node)) - {node}


def test_a_control_set_opens_to_its_path_and_names_stay_text(show):
    name = "<img src=x onerror=alert(1)>"
    page = show(bnrobust.control({name: "S", "Out": f'"{name}"'}, "Out", tried=0))
    cause = page.locator(".detail").get_by_text(f"{name}=1", exact=True).last
    assert not cause.is_visible()
    page.get_by_role("button", name="S=1").click()
    assert page.locator(".detail:visible").get_by_text(f"{name}=1", exact=True).count() == 2
