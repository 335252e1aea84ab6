import json
import warnings

import pytest

import bnrobust
from benchmarks.fates import idle_inputs
from bnrobust.dynamics.fates.analysis import fates_with
from bnrobust.dynamics.options import STAGES, Stage
from tests import needs


def cases(name):
    path = needs.SHARED / "reference" / name
    return list(json.loads(path.read_text())) if path.exists() else ["*"]


def reference(name, case):
    return json.loads(needs.shared(f"reference/{name}").read_text())[case]


def assert_agrees_with_maboss(values, known):
    for node, ours in values.items():
        theirs = (known["probability_on"] | known["fix"]).get(node, 0)
        variance = ours.standard_error**2 + max(theirs * (1 - theirs), 1e-4) / known["runs"]
        assert abs(ours.value - theirs) <= 4.5 * variance**0.5, node


def bnet(number):
    return bnrobust.load(next(needs.shared("corpus/bnet").glob(f"{number}*")))


@pytest.mark.parametrize("case", cases("fates.json"))
def test_exact_fates(case):
    known = reference("fates.json", case)
    has_recovery = any(one.get("recovery") is not None for one in known["attractors"])
    stages = Stage.ATTRACTORS | Stage.RECOVERY if has_recovery else Stage.ATTRACTORS
    found = fates_with(bnet(case), start=known["start"], attractors=10, **{STAGES: stages})
    assert (found.method, found.attractor_count) == ("exact", known["attractors_reached"])
    on = {node: found.probability_on[node].value for node in known["probability_on"]}
    assert on == pytest.approx(known["probability_on"], abs=1e-9)
    for one in known["attractors"][: len(found.attractors)]:
        mean = pytest.approx(dict.fromkeys(found.probability_on, 0) | one["mean_state"], abs=1e-9)
        own = [fate for fate in found.attractors if fate.mean_state == mean]
        # Up to half of the places go to the likeliest groups, and the others by size.
        assert own or one["basin_share"] <= found.attractors[:5][-1].basin_share.value + 1e-9
        for fate in own:
            assert fate.basin_share.value == pytest.approx(one["basin_share"], abs=1e-9)
            if one.get("recovery") is not None:
                assert fate.recovery.value == pytest.approx(one["recovery"], abs=1e-9)


@pytest.mark.parametrize("case", cases("maboss_fates.json"))
def test_fates_agree_with_maboss(case):
    known = reference("maboss_fates.json", case)
    model = bnrobust.load(needs.shared(f"corpus/maboss/{known['file']}")).fix(known["fix"])
    found = bnrobust.fates(model, known["start"], runs=known["runs"], attractors=0)
    assert_agrees_with_maboss(found.probability_on, known)


@pytest.mark.parametrize("case", ["cellfate, TNF, no CASP8", "metastasis, NICD, no p53"])
def test_the_rows_of_variants_agree_with_maboss(case):
    known = reference("maboss_fates.json", case)
    model = bnrobust.load(needs.shared(f"corpus/maboss/{known['file']}"))
    options = {"start": known["start"], "phenotypes": list(model.graph), "attractors": 0}
    fixed = known["fix"]
    limits = {"among": list(fixed)} if len(fixed) > 1 else {"only": "knock-outs"}
    scanned = bnrobust.scan(model, fates=options, **limits)
    rows = [one for one in scanned.rows if {one.node: one.value} == fixed]
    (row,) = rows + [one for one in scanned.doubles if one.fixed == fixed]
    (variant,) = bnrobust.compare(model, model.fix(fixed), fates=options).comparisons
    for shift in (row.fates, variant.fates):
        assert shift.phenotypes.keys() == set(model.graph)
        assert_agrees_with_maboss(shift.phenotypes, known)


@pytest.mark.parametrize("case", cases("async_attractors.json")[::4])
def test_counts_agree_with_aeon(case):
    known = reference("async_attractors.json", case)
    found = fates_with(model := bnet(case), method="simulate", runs=64, **{STAGES: Stage.COUNT})
    times = 2 ** idle_inputs(model)
    assert found.fixed_point_count == times * known["fixed_point_count"]
    assert found.attractor_count == times * known["attractor_count"] or case.startswith("215")


@pytest.mark.parametrize(
    ("file", "node", "value"),
    [("race.bnd", "Die", 1 / 11), ("held-off.bnd", "Out", 0), ("started-on.txt", "Out", 1)],
)
def test_the_small_cases(file, node, value):
    found = bnrobust.fates(bnrobust.load(needs.shared(f"cases/{file}")))
    assert found.probability_on[node].value == pytest.approx(value)


def test_six_drugs_kill_a_leukaemic_cell():
    assert bnrobust.fates(bnet("074")).phenotypes["v_Apoptosis_"].value == pytest.approx(
        0.894, abs=5e-4
    )
    rows = bnrobust.scan(bnet("074"), settled="!v_Apoptosis_").rows
    deaths = {(row.node, row.value): row.fates.phenotypes["v_Apoptosis_"].value for row in rows}
    killers = [(f"v_{name}", 1) for name in ("Apoptosis_", "BID_", "Caspase", "Ceramide_", "DISC_")]
    assert {key: value for key, value in deaths.items() if value} == pytest.approx(
        dict.fromkeys([*killers, ("v_MCL1", 0), ("v_S1P", 0)], 1)
    )


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "name"), needs.corpus("ginsim"))
def test_every_stored_mutant_and_state_loads_or_is_refused_by_name(folder, name):
    model = bnrobust.load(needs.shared(f"corpus/{folder}/{name}"), booleanize=True)
    assert not model.stored.refused_starts
    # One has the level -1, and the other fixes a regulation that its model lacks.
    assert bool(model.stored.refused_variants) == (name in ("192.zginml", "196.zginml"))
    for variant, cause in model.stored.refused_variants.items():
        with pytest.raises(bnrobust.ModelError, match=cause):
            model.variant(variant)
    assert all(set(start) <= set(model.graph) for start in model.stored.starts.values())
    variants = list(model.stored.variants.items())
    most = 8 if model.graph.number_of_edges() < 100 else 1
    for variant, changes in variants[:: len(variants) // most + 1]:
        by_hand = model
        with warnings.catch_warnings(action="ignore"):
            for node, value, target in (one for one in changes if one.target):
                by_hand = by_hand.fix_edge(node, target, value)
            by_hand = by_hand.fix({one.node: one.value for one in changes if not one.target})
            assert model.variant(variant).dumps() == by_hand.dumps()


@pytest.mark.parametrize(("folder", "name"), needs.corpus("tabularqual"))
def test_tabularqual_values(folder, name):
    model = bnrobust.load(needs.shared(f"corpus/{folder}/{name}"), booleanize=True)
    report, known = bnrobust.analyze(model, sdds=(0.9, 0.5)), needs.expected(folder)[name]
    assert (len(report.nodes), report.derrida.values[1], report.sdds.values[1]) == pytest.approx(
        (known["nodes"], known["derrida"]["1"], known["sdds_0.9_0.5"]["1"])
    )
