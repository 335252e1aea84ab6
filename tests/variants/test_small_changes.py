# ruff: noqa: B023  (each lambda is used before the loop goes on)
from pathlib import Path
from random import Random

import pytest

import bnrobust
from tests import oracle

NAMES = list("abcde")
STATES = oracle.states(NAMES)


def table(function):
    return tuple(int(bool(function(state))) for state in STATES)


def layers_of(function):
    """Each layer as {regulator: (input, output)}, and the regulators of the core."""
    layers, rest = [], {}
    while True:
        free = [s for s in STATES if s.items() >= rest.items()]
        left = [
            n
            for n in NAMES
            if n not in rest and any(function(s) != function(s | {n: 1 - s[n]}) for s in free)
        ]
        layer = {}
        for name in left:
            for bit in (0, 1):
                if len(outputs := {function(s) for s in free if s[name] == bit}) == 1:
                    layer[name] = (bit, *outputs)
        if not layer:
            return layers, left
        layers.append(layer)
        rest |= {name: 1 - bit for name, (bit, _) in layer.items()}


def changes_by_definition(f):
    layers, core = layers_of(f)
    is_alone = sum(map(len, layers)) + len(core) == 1
    found = [table(lambda s, x=x: f(s | {x: 1 - s[x]})) for x in NAMES]
    for x in NAMES if is_alone else core:
        found += [table(lambda s, x=x, bit=bit: f(s | {x: bit})) for bit in (0, 1)]
    for depth, layer in enumerate([] if is_alone else layers):
        earlier = {n: bit for one in layers[:depth] for n, (bit, _) in one.items()}
        for x, (a, b) in layer.items():
            mates = earlier | {n: bit for n, (bit, _) in layer.items() if n != x}

            def decided(s, cases):
                return any(s[n] == bit for n, bit in cases.items())

            found.append(table(lambda s: f(s | {x: 1 - a})))
            found.append(
                table(
                    lambda s: (
                        f(s) if decided(s, earlier) else f(s | {x: 1 - a}) if s[x] == a else 1 - b
                    )
                )
            )
            for y, (bit, output) in (layers[depth + 1] if depth + 1 < len(layers) else {}).items():
                found.append(
                    table(lambda s: output if s[y] == bit and not decided(s, mates) else f(s))
                )
    return set(found) - {table(f)}


def rows_for(text):
    model = bnrobust.loads("\n".join([f"out, {text}", *(f"{n}, {n}" for n in NAMES)]))
    return model, bnrobust.scan(model, rules=True).rows


@pytest.mark.parametrize("seed", range(80))
def test_the_changes_are_those_of_the_definitions_however_the_rule_is_spelt(seed):
    rule = oracle.random_rule(Random(seed), NAMES, 2)
    if len(set(table(rule.value))) == 1:
        with pytest.raises(bnrobust.ModelError, match="no change to scan"):
            rows_for(rule.text)
        return
    model, rows = rows_for(rule.text)
    rules = [model.replace_rule("out", row.rule).graph.nodes["out"]["rule"] for row in rows]
    ours = [table(lambda state, one=one: one(**state)) for one in rules]
    assert sorted(ours) == sorted(changes_by_definition(rule.value))
    terms = [" & ".join(n if s[n] else f"!{n}" for n in NAMES) for s in STATES if rule.value(s)]
    assert set(rows_for(" | ".join(terms))[1]) == set(rows)


@pytest.mark.parametrize(("name", "count"), [("faure2006", 110), ("krumsiek2011", 97)])
def test_each_row_equals_the_same_rule_typed_in(name, count):
    model = bnrobust.load(name)
    scan = bnrobust.scan(model, rules=True, fates=True)
    assert len(scan.rows) == count
    for row in scan.rows:
        edited = model.replace_rule(row.target, row.rule)
        assert row.derrida_1 == pytest.approx(bnrobust.analyze(edited).derrida.values[1])
        on = bnrobust.fates(edited, attractors=0).probability_on
        for node, shift in row.fates.phenotypes.items():
            assert shift.value == pytest.approx(on[node].value, abs=1e-9)


def test_the_long_run_scores_them_too():
    model = bnrobust.load("faure2006")
    for row in bnrobust.scan(model, targets=["CycE"], long_run=True).rows:
        run = bnrobust.long_run(model.replace_rule("CycE", row.rule))
        assert (row.target, row.long_run.attractor_count) == ("CycE", run.attractor_count)


def test_the_summary_counts_the_changes_within_the_tolerance():
    scan = bnrobust.scan({"out": "a | b"}, rules=["drop", "gate"], fates={"start": "a=1"})
    assert sorted(row.rule for row in scan.rows) == ["a", "a & b", "b"]
    assert scan.structural.overall.value == pytest.approx(1 / 3)


def test_a_wide_rule_needs_no_truth_table():
    names = [f"g{i}" for i in range(80)]
    rows = bnrobust.scan({"out": f"{names[0]} & ({' | '.join(names[1:])})"}, rules=["drop"]).rows
    assert len(rows) == 80


def test_the_variables_of_a_species_are_left_out_by_name():
    model = bnrobust.loads("Target,Level,Rule\nX,1,S\nX,2,S & T\nOut,1,X>=2\n", booleanize=True)
    with pytest.warns(UserWarning, match="'X_b1', 'X_b2' are not changed"):
        assert {row.target for row in bnrobust.scan(model, rules=True).rows} == {"Out"}


def test_experiments_tell_which_changes_break_or_mend(cli):
    Path("m.bnet").write_text("a, a\nb, b\nout, a & b")
    Path("e.csv").write_text(
        'variant,start,phenotype,min,max\n,"a=1,b=0",out,1,1\n,"a=0,b=0",out,0,0\n'
    )
    rows = cli("scan", "m.bnet", "--rules", "--expect", "e.csv", "-f", "json").json["rows"]
    assert {row["rule"] for row in rows if row["mends"] and not row["breaks"]} == {
        "a",
        "a | b",
        "a & !b",
    }
    assert not any(row["breaks"] for row in rows)
