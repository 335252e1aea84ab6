from pathlib import Path
from random import Random

import pytest

import bnrobust
from tests import needs, oracle
from tests.long_run_oracle import Synchronous, mean_state, with_fixed


def courses(truth, shared):
    """Each attractor's steps on the shared nodes, with its mean state there."""
    found = {}
    for cycle in truth.basins:

        def seen(state):
            return tuple(state[truth.names.index(name)] for name in shared)

        steps = frozenset((seen(state), seen(truth.after[state])) for state in cycle)
        found[steps] = tuple(round(mean, 9) for mean in mean_state(list(map(seen, cycle))))
    return found


@pytest.mark.parametrize("listed", [100, 1])
@pytest.mark.parametrize("seed", range(15))
def test_shifts_and_fates_against_brute_force(seed, listed):
    network = oracle.random_network(Random(seed), 6)
    model, fixed = bnrobust.loads(oracle.network_text(network)), {f"n{seed % 6}": seed % 2}
    old, new = Synchronous(network), Synchronous(with_fixed(network, fixed))
    comparison = bnrobust.compare(model, model.fix(fixed), long_run={"attractors": listed})
    shift = comparison.comparisons[0].long_run
    for name, value in new.measures().items():
        assert getattr(shift, name).change == pytest.approx(
            value - old.measures(among=new.names)[name]
        )
    changes = {node: value - old.on[node] for node, value in (new.on | fixed).items()}
    assert {node: one.change for node, one in shift.probability_on.items()} == pytest.approx(
        changes
    )
    before, after = courses(old, new.names), courses(new, new.names)
    assert shift.attractors.complete == (max(len(old.basins), len(new.basins)) <= listed)
    for fate, keys in (
        ("kept", before.keys() & after),
        ("lost", before.keys() - after),
        ("gained", after.keys() - before),
    ):
        ours = sorted(
            tuple(round(mean, 9) for mean in one.mean_state.values())
            for one in getattr(shift.attractors, fate)
        )
        truth = sorted((before | after)[key] for key in keys)
        assert (shift.attractors.count_before, shift.attractors.count_after) == (
            len(old.basins),
            len(new.basins),
        )
        assert ours == truth if shift.attractors.complete else set(ours) <= set(truth)


def test_variants_on_the_command_line_have_telling_names(cli):
    texts = ["Rb=0", "CycD->Rb=0", "CycE=E2F | Rb", "double: Rb=0, p27=1"]
    options = [word for text in texts for word in ("--variant", text)]
    data = cli(
        "compare", "faure2006", *options, "--sdds", 0.9, 0.5, "--long-run", "-f", "json"
    ).json
    assert [one["model"]["name"] for one in data["comparisons"]] == [
        "faure2006 with Rb = 0",
        "faure2006 with CycD = 0 in Rb",
        "faure2006 with CycE = (E2F | Rb)",
        "double",
    ]
    double = bnrobust.analyze(bnrobust.load("faure2006").fix({"Rb": 0, "p27": 1}), sdds=(0.9, 0.5))
    assert data["comparisons"][3]["sdds"]["derrida_1"] == double.sdds.values[1]
    assert data["comparisons"][3]["long_run"]["probability_on"]["p27"]["value"] == 1
    assert (
        "<h1>One step of faure2006 with Rb = 0<"
        in cli("analyze", "faure2006", "--fix", "Rb=0", "-f", "html").out
    )


def test_names_that_differ_by_a_prefix_are_matched_and_that_is_said(cli):
    bnet = next(needs.shared("corpus/bnet").glob("006-*"))
    outcome = cli("compare", bnet, needs.shared("corpus/sbml-published/006.sbml"), "-f", "json")
    variant = outcome.json["comparisons"][0]
    assert len(variant["added"]) + len(variant["removed"]) < 5
    assert "'v_'" in outcome.err
    assert "--match" in outcome.err


def test_nodes_can_be_paired_by_hand(cli):
    Path("a.bnet").write_text("x, y & z\ny, x\nz, !x")
    Path("b.bnet").write_text("x, y & w\ny, x\nw, !x")
    assert cli("compare", "a.bnet", "b.bnet", "-f", "json").json["comparisons"][0]["added"] == ["w"]
    assert "no change in logic" in cli("compare", "a.bnet", "b.bnet", "--match", "z=w").out


def test_a_booleanized_species_is_fixed_at_a_level():
    model = bnrobust.analyze({"X_b1": "a | X_b2", "X_b2": "a & X_b1", "y": "X_b1 & !X_b2"}).model
    rules = [str(model.variant(f"X={level}").graph.nodes["y"]["rule"]) for level in range(3)]
    assert rules == ["0", "1", "0"]
    with pytest.raises(bnrobust.ModelError, match="a level from 0 to 2"):
        model.variant("X=3")
