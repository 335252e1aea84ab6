from pathlib import Path

import pytest

import bnrobust
from tests.fate_oracle import Chain, random_case
from tests.long_run_oracle import with_fixed

REDUNDANT = {"a": "1", "b": "1", "death": "!a & !b"}


def mutant_on(network, rates, start, fixed, target=None):
    if target:
        return Chain(with_fixed(network, fixed, target), rates).on(start)
    chain = Chain(network, rates, held=fixed)
    return chain.on(chain.put(start, fixed))


def values(shift):
    return {name: one.value for name, one in shift.phenotypes.items()}


@pytest.mark.parametrize("is_settled", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_nodes_edges_and_pairs_against_exact_chains(seed, is_settled):
    network, rates, chances, text = random_case(seed, 5)
    chain, settled = Chain(network, rates), None
    start = chain.start(chances)
    if is_settled:
        bit = int(chain.on(start)["n0"] > 0.3)
        start, settled = start @ chain.limit * (chain.bits[:, 0] == bit), "n0" if bit else "!n0"
        start /= start.sum()
    options = {"fates": {"start": chances, "phenotypes": list(network)}, "settled": settled}
    model, wild = bnrobust.loads(text), chain.on(start)
    scan = bnrobust.scan(model, edges=True, among=["n0", "n1", "n2"], **options)
    for row in scan.rows:
        truth = mutant_on(network, rates, start, {row.node: row.value}, row.target)
        assert values(row.fates) == pytest.approx(truth, abs=1e-9), row
        for node, shift in row.fates.phenotypes.items():
            assert shift.change == pytest.approx(truth[node] - wild[node], abs=1e-9)
            assert shift.clear == (abs(truth[node] - wild[node]) > 1e-11)
    for pair in scan.doubles:
        both = mutant_on(network, rates, start, dict(pair.fixed))
        a, b = (mutant_on(network, rates, start, {n: bit}) for n, bit in pair.fixed.items())
        expected = {n: both[n] - a[n] - b[n] + wild[n] for n in network if n not in pair.fixed}
        assert {n: one.value for n, one in pair.interaction.items()} == pytest.approx(
            expected, abs=1e-9
        )
    (variant,) = bnrobust.compare(model, model.fix({"n1": 1}), **options).comparisons
    assert values(variant.fates) == pytest.approx(
        mutant_on(network, rates, start, {"n1": 1}), abs=1e-9
    )


# Gene stays OFF unless Switch is turned ON, and Side reaches no phenotype.
SILENT = {"Switch": "Switch", "Gene": "Switch", "A": "!B", "B": "!A | Gene", "Side": "A", "P": "B"}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"time": 1.5},
        {"noise": 0.1},
        {"protocol": {1: "Switch=1"}},
        {"dynamics": "random-order", "time": 2},
        {"phenotypes": {"P": "P", "Both": "Gene & A"}},
    ],
)
def test_a_pair_with_an_idle_node_has_the_values_of_that_double_mutant(options):
    model = bnrobust.loads("".join(f"{node}, {rule}\n" for node, rule in SILENT.items()))
    options = {"start": "off", "phenotypes": ["P"], **options}
    # A protocol's step cannot move a node that is fixed for good.
    among = ["Gene", "A", "Side", *(() if "protocol" in options else ["Switch"])]
    for pair in bnrobust.scan(model, among=among, **options).doubles:
        alone = bnrobust.fates(model.fix(pair.fixed), attractors=0, **options).phenotypes
        assert values(pair.fates) == pytest.approx({n: one.value for n, one in alone.items()})
        if "Both" in alone and pair.fixed.get("Gene") == 0:
            assert pair.fates.phenotypes["Both"].fixed


def test_a_pair_with_an_idle_node_shares_the_runs_of_its_single():
    totals = []
    found = bnrobust.scan(
        SILENT,
        among=["Gene", "A", "Side"],
        only="knock-outs",
        start="off",
        phenotypes=["P"],
        progress=lambda _, total: totals.append(total),
    )
    assert (len(found.doubles), set(totals)) == (3, {len(found.rows)})


@pytest.mark.parametrize("seed", range(6))
def test_sampled_rows_are_within_their_errors_and_claim_no_false_change(seed):
    network, _, start, text = random_case(seed, 8)
    exact, sampled = (
        {
            (row.node, row.value): row.fates.phenotypes
            for row in bnrobust.scan(
                bnrobust.loads(text),
                fates={"start": start, "phenotypes": list(network), "method": method},
                executor=1,
            ).rows
        }
        for method in ("exact", "simulate")
    )
    for key, shifts in sampled.items():
        for name, ours in shifts.items():
            truth = exact[key][name]
            assert abs(ours.change - truth.change) <= 5 * ours.change_error + 1e-9
            assert truth.clear or not ours.clear


def test_rows_rank_by_one_phenotype_up_or_down():
    def first(**direction):
        rows = bnrobust.scan({"out": "a & !b"}, **direction).rows
        return next((row.node, row.value) for row in rows)

    assert (first(up="out"), first(down="out")) in [
        (up, down) for up in [("a", 1), ("b", 0)] for down in [("a", 0), ("b", 1)]
    ]


def test_synthetic_lethality_and_rescue():
    first = bnrobust.scan(REDUNDANT, fates=True, double=True).doubles[0]
    assert (dict(first.fixed), first.excess.value, first.interaction["death"].value) == (
        {"a": 0, "b": 0},
        1,
        1,
    )
    pairs = bnrobust.scan(
        {"a": "1", "b": "1", "death": "!a & b"}, fates=True, among=["a", "b"]
    ).doubles
    assert [dict(pair.fixed) for pair in pairs if pair.rescue.value] == [{"a": 0, "b": 0}]


def test_a_comparison_gives_the_attractors_kept_lost_and_gained():
    model = bnrobust.analyze({"A": "!B", "B": "!A & k", "k": "1"}).model
    changes = (
        bnrobust.compare(model, model.fix({"k": 0}), fates=True).comparisons[0].fates.attractors
    )
    assert (changes.count_before, changes.count_after) == (2, 1)
    assert (len(changes.kept), len(changes.lost), len(changes.gained)) == (1, 1, 0)
    (kept,) = changes.kept
    assert (kept.recovery_before.value, kept.recovery_after.value) == pytest.approx((0.5, 1))


@pytest.mark.parametrize("method", ["exact", "simulate"])
@pytest.mark.parametrize("seed", range(12))
def test_an_attractor_that_one_model_lists_is_looked_for_in_the_other(seed, method):
    model = bnrobust.theory.random_network(8, [1, 1, 2], rng=seed)
    variant = model.fix({list(model.graph)[seed % 8]: seed % 2})

    def changes(**options):
        own = bnrobust.compare(model, variant, fates=options).comparisons[0].fates.attractors
        statuses = ("kept", "lost", "gained", "undecided")
        return own, [(status, one) for status in statuses for one in getattr(own, status)]

    whole, truths = changes(attractors=256)
    _, found = changes(method=method, attractors=1, runs=20_000)
    assert whole.complete
    assert found
    for status, one in found:
        mean = pytest.approx(one.mean_state, abs=0.02)
        ((true_status, truth),) = [pair for pair in truths if pair[1].mean_state == mean]
        assert status == true_status
        for name in ("share_before", "share_after", "recovery_before", "recovery_after"):
            ours, theirs = getattr(one, name), getattr(truth, name)
            assert (ours is None) == (theirs is None)
            assert not ours or abs(ours.value - theirs.value) <= 4.5 * ours.standard_error + 1e-9


def test_a_variant_that_fixes_the_leading_phenotype_is_told_by_the_others():
    model = bnrobust.load("faure2006")
    text = bnrobust.compare(model, model.fix({"Rb": 0}), fates=True).to_text(width=999)
    assert "takes p27 from 50% to 14.4%" in text.splitlines()[0]


@pytest.mark.parametrize(
    "further", [{}, {"times": [0, 1], "among": ["PU1", "GATA1", "Fli1"], "doses": [0.5]}]
)
def test_a_scan_by_fates_resumes(tmp_path, further):
    def interrupt(done, _):
        if done == 7:
            raise KeyboardInterrupt

    options, seen = {"fates": {"method": "simulate", "runs": 256}, **further}, []
    whole = bnrobust.scan("krumsiek2011", executor=2, **options)
    options["checkpoint"] = tmp_path / "scan.partial"
    with pytest.raises(KeyboardInterrupt):
        bnrobust.scan("krumsiek2011", progress=interrupt, **options)
    again = bnrobust.scan("krumsiek2011", progress=lambda done, _: seen.append(done), **options)
    assert (again.to_json(), seen[0]) == (whole.to_json(), 8)
    assert (again.rows, again.doubles) == (whole.rows, whole.doubles)


def test_compare_takes_watch(cli):
    Path("m.bnet").write_text("a, a\nb, a\nc, !a")
    data = cli(
        "compare", "m.bnet", "--variant", "a=1", "--fates", "--watch", "c", "-f", "json"
    ).json
    ((name, shift),) = data["comparisons"][0]["fates"]["phenotypes"].items()
    assert (name, shift["value"], shift["change"]) == ("c", 0, -0.5)


def test_a_scan_by_experiments_resumes(tmp_path):
    rows = [{"start": "progenitor", "phenotype": "granulocyte", "min": 0.3, "max": 0.4}]
    options, seen = {"expect": rows, "checkpoint": tmp_path / "scan.partial"}, []
    first = bnrobust.scan("krumsiek2011", **options)
    again = bnrobust.scan("krumsiek2011", progress=lambda done, _: seen.append(done), **options)
    assert (again.rows, seen) == (first.rows, [])
    assert any(row.breaks for row in again.rows)
