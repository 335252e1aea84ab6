"""Minimal trap spaces, against trying every subspace and against published counts."""

import json
from itertools import product

import pytest
from matplotlib.figure import Figure

import bnrobust
from tests import needs
from tests.fate_oracle import random_case


def by_brute_force(network):
    def states_in(space):
        choices = ((0, 1) if value is None else (value,) for value in space)
        return (dict(zip(network, bits, strict=True)) for bits in product(*choices))

    traps = [
        space
        for space in product((0, 1, None), repeat=len(network))
        if all(
            value is None or network[name][0][1].value(state) == value
            for state in states_in(space)
            for name, value in zip(network, space, strict=True)
        )
    ]

    def is_within(inner, outer):
        return inner != outer and all(
            b is None or a == b for a, b in zip(inner, outer, strict=True)
        )

    return {space for space in traps if not any(is_within(other, space) for other in traps)}


@pytest.mark.parametrize("seed", range(60))
def test_the_states_match_brute_force(seed):
    network, _, _, text = random_case(seed)
    found = bnrobust.stable_states(bnrobust.loads(text))
    listed = [tuple(one.state[name] for name in network) for one in found.states]
    assert found.complete
    assert len(listed) == len(set(listed))
    assert set(listed) == by_brute_force(network)


@pytest.mark.parametrize("part", range(4))
def test_the_fixed_points_match_the_reference(part):
    known = json.loads(needs.shared("reference/async_attractors.json").read_text())
    for name in list(known)[part::4]:
        model = bnrobust.load(needs.shared(f"corpus/bnet/{name}"))
        found = bnrobust.stable_states(model, 500)
        # The reference leaves out so many inputs, on which no rule depends.
        idle = {"047": 1, "056": 6, "066": 1, "127": 2, "266": 1}.get(name[:3], 0)
        if found.complete or found.fixed_point_count is not None:
            assert found.fixed_point_count == known[name]["fixed_point_count"] << idle, name
        assert found.complete or known[name]["attractor_count"] << idle > 500, name


def test_a_cut_list_says_so_and_counts_the_fixed_points():
    found = bnrobust.stable_states({f"x{k}": f"x{k}" for k in range(40)} | {"y": "x0"}, limit=5)
    assert (len(found.states), found.complete, found.fixed_point_count) == (5, False, 2**40)
    assert "cut at 5" in " ".join(found.to_text().split())
    assert bnrobust.stable_states({"A": "A", "B": "B"}, limit=4).complete
    one_short = bnrobust.stable_states({"A": "A", "B": "B"}, limit=3)
    assert (len(one_short.states), one_short.complete) == (3, False)


def test_states_take_stored_names_and_a_mutant_loses_some(cli):
    def names(*options):
        return {
            one["name"]
            for one in cli("states", "krumsiek2011", "-f", "json", *options).json["states"]
        }

    assert names() == {"erythrocyte", "megakaryocyte", "granulocyte", "monocyte", None}
    assert names("--variant", "GATA1 KO") == {"granulocyte", "monocyte", None}


def test_species_appear_by_level_and_inputs_are_folded(tmp_path):
    (tmp_path / "m.csv").write_text("Target,Level,Rule\nDose,1,A\nDose,2,A & B\nA,1,A\nB,1,B")
    found = bnrobust.stable_states(bnrobust.load(tmp_path / "m.csv", booleanize=True))
    text = " ".join(found.to_text().split())
    assert "that makes 3 states" in text
    assert "1 fixed point A = 0 2 fixed point A = 1 and B = 0" in text
    assert "Dose 0 1 2" in text
    assert "<svg" in found.to_html()


def test_a_dose_is_refused():
    with pytest.raises(bnrobust.ModelError, match="take no dose"):
        bnrobust.stable_states(bnrobust.load("faure2006").variant("Rb=0@0.5"))


def test_a_stored_state_names_an_attractor_and_serves_as_a_phenotype():
    model = bnrobust.load("faure2006")
    found = bnrobust.fates(model, phenotypes=["resting"])
    assert found.phenotypes["resting"].value == pytest.approx(0.5)
    assert {one.name for one in found.attractors} == {"resting", None}
    assert (
        bnrobust.fates(model, phenotypes=["CycD"], settled="resting").phenotypes["CycD"].value == 0
    )
    # The resting state has p27 ON, so no cell without it is in that state.
    assert (
        bnrobust.fates(model.fix({"p27": 0}), phenotypes=["resting"]).phenotypes["resting"].value
        == 0
    )


def test_a_cut_list_still_has_each_stored_cell_type():
    found = bnrobust.stable_states("krumsiek2011", limit=4)
    assert not found.complete
    assert {one.name for one in found.states} == {
        "erythrocyte",
        "megakaryocyte",
        "granulocyte",
        "monocyte",
    }


def test_linked_inputs_are_given_as_a_rule():
    text = bnrobust.stable_states({"A": "A", "B": "B", "C": "A | B"}).to_text()
    assert "1 fixed point A = 0 and B = 0 2 fixed point A | B" in " ".join(text.split())


def test_tips_cycles_and_comparisons_use_the_names():
    text = " ".join(bnrobust.fates("krumsiek2011", "progenitor").to_text(show_all=True).split())
    assert "1 granulocyte 4 monocyte EgrNab" in text
    assert [one.name for one in bnrobust.long_run("faure2006").attractors if one.length == 1] == [
        "resting"
    ]
    model = bnrobust.load("krumsiek2011")
    found = bnrobust.compare(model, model.variant("Gfi1 KO"), fates=True, long_run=True)
    for shift in (found.comparisons[0].fates, found.comparisons[0].long_run):
        assert "monocyte" in {one.name for one in shift.attractors.kept}
    assert "Nodes against attractors" in found.to_html()


def test_the_picture_of_the_fates_shows_species_by_level(tmp_path):
    (tmp_path / "m.csv").write_text("Target,Level,Rule\nDose,1,A\nDose,2,A & B\nA,1,A\nB,1,B")
    fates = bnrobust.fates(bnrobust.load(tmp_path / "m.csv", booleanize=True))
    ax = bnrobust.plot.stable_states(fates, Figure().add_subplot())
    assert [one.get_text() for one in ax.get_yticklabels()] == ["Dose"]
    assert sorted(one.get_text() for one in ax.texts) == ["1", "2"]
    assert ax.get_xticklabels()[0].get_text() == "1 (50%)"


def test_a_stored_state_of_inputs_alone_is_a_variant():
    model = bnrobust.load(needs.shared("corpus/ginsim/155.zginml"), booleanize=True)
    changed = model.variant("pro_1")
    assert (changed.name, len(changed.changes)) == ("pro_1", 13)
    assert {one for one in changed.changes if one.endswith("= 1")} == {
        "APC = 1",
        "IL2_e = 1",
        "IFNG_e = 1",
    }
    with pytest.raises(bnrobust.ModelError, match="'Th1' is no variant"):
        model.variant("Th1")
    with pytest.raises(bnrobust.ModelError, match="already fixed"):
        model.fix({"APC": 0}).variant("pro_1")


def test_a_cut_list_is_not_used_up_by_idle_inputs():
    rules = {f"x{k}": f"x{k}" for k in range(40)} | {"A": "!B", "B": "!A", "C": "x3 & x20 & x37"}
    states = bnrobust.stable_states(rules, limit=10).states
    assert all({one.state[node] for one in states} == {0, 1} for node in "ABC")
