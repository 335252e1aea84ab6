import io
from functools import partial
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import bnrobust
from bnrobust import plot
from bnrobust.plot.saving import Drawing
from bnrobust.plot.style import Sheet
from bnrobust.views.drawing import drawings_of
from tests import needs
from tests.report.test_contract import HERE
from tests.report.test_forms import results_on
from tests.samples import awkward_model
from tests.variants.test_conversions import switch


def test_each_figure_draws_on_the_given_axes_and_takes_no_name_for_a_formula():
    report, comparison, scan, _, fate_scan, rule_scan = results_on(awkward_model())
    screen = bnrobust.scan(report.model, among=list(report.nodes)[:2], doses=[0.5, 1])
    arguments = {
        **dict.fromkeys(["derrida", "network", "sensitivities", "effective_graph"], (report,)),
        "study": (bnrobust.batch(report.model, executor=HERE), "depth"),
        "ensemble": (
            bnrobust.ensemble([report.model] * 2, fates=True, executor=HERE),
            "phenotypes",
        ),
        **dict.fromkeys(["ladder", "c_sensitivities"], (report, "$\\bad$")),
        **dict.fromkeys(["comparison", "changes"], (comparison,)),
        **dict.fromkeys(["scan", "mutants"], (scan,)),
        **dict.fromkeys(["attractors", "fragility"], (report.long_run,)),
        **dict.fromkeys(["phenotypes", "time_course", "tips", "landscape"], (report.fates,)),
        **dict.fromkeys(["mutant_fates", "pairs"], (fate_scan,)),
        **dict.fromkeys(["dose_curves", "dose_grid"], (screen,)),
        "conversions": (bnrobust.scan(switch(), environments=True),),
        **dict.fromkeys(
            ["control_sets", "control_path"],
            (bnrobust.control(report.model, '"$\\bad$"', fix_goal_nodes=True),),
        ),
        "structural": (rule_scan,),
        "stable_states": (bnrobust.stable_states(report.model),),
        "damage": (report.damage,),
        "null_model": (report.null_model,),
    }
    assert set(arguments) == set(plot.__all__)
    for name, given in arguments.items():
        ax = Figure().add_subplot()
        assert getattr(plot, name)(*given, ax=ax) is ax
        ax.figure.savefig(io.BytesIO(), format="png")


def test_the_derrida_plot_shows_the_values_in_lines_that_differ_without_colour():
    report = bnrobust.analyze("faure2006", sdds=(0.9, 0.5))
    lines = {line.get_label(): line for line in plot.derrida(report, Figure().add_subplot()).lines}
    assert tuple(lines["Model, exact"].get_ydata()) == report.derrida.values
    assert tuple(lines["SDDS, exact"].get_ydata()) == report.sdds.values
    assert lines["Noise floor, D(0)"].get_ydata()[0] == report.sdds.values[0]
    assert len({(line.get_linestyle(), line.get_marker()) for line in lines.values()}) == 5


def test_a_large_network_is_cut_to_what_matters():
    report = bnrobust.analyze(bnrobust.theory.random_network(500, 3, rng=1))
    ax = plot.network(report, Figure().add_subplot())
    shown = {text.get_text() for text in ax.texts} - {""}
    assert shown == set(sorted(report.nodes, key=lambda name: -report.nodes[name].spread)[:24])
    assert "24 of 500 nodes" in ax.get_title()


@pytest.mark.parametrize(
    ("form", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
@pytest.mark.slow
def test_the_command_saves_them(cli, form, start):
    outcome = cli(
        "figures", "faure2006", "davidich2008", "-f", form, "--node", "Rb", "--scan", "--damage", 3
    )
    assert {"derrida", "network", "ladder_Rb", "comparison", "scan", "damage"} <= {
        Path(p).stem.removeprefix("faure2006_") for p in outcome.out.split()
    }
    assert all(Path(path).read_bytes().startswith(start) for path in outcome.out.split())


def labels_of(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_long_names_stay_distinct_and_a_figure_says_what_it_leaves_out():
    names = [f"transport_of_a_long_metabolite_{i}_to_the_inner_compartment" for i in range(30)]
    scan = bnrobust.scan({name: f"{names[i - 1]} & {names[i - 2]}" for i, name in enumerate(names)})
    ax = plot.scan(scan, Figure().add_subplot())
    assert len(set(labels_of(ax))) == 20
    assert "20 of 60" in ax.get_title().replace("\n", " ")


def test_bars_are_sorted_by_a_value_that_they_show():
    ax = plot.sensitivities(bnrobust.analyze("krumsiek2011"), Figure().add_subplot())
    spreads = [bar.get_width() for bar in ax.containers[0]]
    assert spreads == sorted(spreads, reverse=True)


def test_a_character_with_no_font_gets_one_plain_warning():
    report = bnrobust.analyze({'"a\U00030000"': "b"})
    with pytest.warns(UserWarning, match="no installed font") as caught:
        Drawing("bars", partial(plot.sensitivities, report)).render("png")
    assert len({str(warning.message) for warning in caught}) == 1


def test_the_command_takes_a_width_and_a_number_of_rows(cli):
    cli("figures", "faure2006", "--width", "3.5", "--rows", 4)
    figure = Path("figures/faure2006_sensitivities.svg").read_text("utf-8")
    assert 'width="252pt"' in figure
    assert "4 of 10" in figure


@pytest.mark.slow
@pytest.mark.parametrize("width", [3, 7])
def test_nothing_is_cut_off_at_the_width_of_a_column(width):
    for result in results_on(bnrobust.load("faure2006")):
        for drawing in drawings_of(result, ["Rb"], None):
            sheet = Sheet(layout="constrained")
            sheet.width = width
            drawing.draw(ax=sheet.add_subplot())
            for _ in range(2):
                sheet.draw_without_rendering()
            drawn = sheet.get_tightbbox()
            assert -0.02 <= drawn.x0 < drawn.x1 <= width + 0.02, drawing.name


def test_the_tutorial_notebook_runs(tmp_path):
    nbclient, nbformat, _ = map(needs.module, ["nbclient", "nbformat", "ipykernel"])
    notebook = nbformat.read(needs.ROOT / "docs" / "tutorial.ipynb", as_version=4)
    nbclient.NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": tmp_path}}
    ).execute()
    kinds = {
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", ())
        for kind in output.get("data", ())
    }
    assert {"text/html", "image/png"} <= kinds
