from random import Random

import pytest

import bnrobust
from tests import oracle
from tests.samples import PROBABILISTIC, logic, logic_of


@pytest.mark.parametrize("seed", range(20))
def test_a_fixed_value_is_put_into_every_rule(seed):
    network = oracle.random_network(Random(seed), 5)
    model = bnrobust.loads(oracle.network_text(network))
    before, held = logic(model), {"n1": seed % 2, "n3": 1}
    fixed = model.fix(held)
    assert logic(fixed) == logic_of(
        **{
            name: lambda rule=rules[0][1], **state: rule.value(state | held)
            for name, rules in network.items()
            if name not in held
        }
    )
    assert set(fixed.graph.edges) == {
        (r, n) for n, rule in fixed.graph.nodes(data="rule") for r in rule.objects
    }
    assert logic(model) == before


def test_new_constants_are_propagated_on_request():
    model = bnrobust.loads("a, b & c\nd, (a | e) ^ e\nf, d | g\ng, h\nh, 1")
    assert set(model.fix({"b": 0}).graph) == set("acdefgh")
    followed = model.fix({"b": 0}, propagate=True)
    assert set(followed.graph) == set("cefgh")
    assert followed.changes == ("b = 0", "a = 0 (follows)", "d = 0 (follows)")
    assert set(model.fix_edge("b", "a", 0, propagate=True).graph) == set("bcefgh")
    assert set(model.replace_rule("a", 0, propagate=True).graph) == set("bcefgh")


def test_an_edge_or_a_rule_changes_one_node():
    model = bnrobust.loads("a, b & c\nb, !c")
    same = {"b": lambda c, **_: not c, "c": lambda c, **_: c}
    assert logic(model.fix_edge("c", "a", 1)) == logic_of(a=lambda b, **_: b, **same)
    assert logic(model.replace_rule("a", "a | !c")) == logic_of(
        a=lambda a, c, **_: a or not c, **same
    )
    assert set(model.replace_rule("a", "a | !c").graph.predecessors("a")) == {"a", "c"}


def test_every_alternative_is_fixed():
    node = bnrobust.analyze(bnrobust.loads(PROBABILISTIC).fix({"b": 1})).nodes["c"]
    assert [one.probability_on for one in node.alternatives] == [0.5, 1]


def test_labels_name_nodes_too():
    model = bnrobust.load("giacomantonio2010")
    assert "COUP_TFI" not in model.fix({"COUP-TFI": 0}).graph
    assert list(model.replace_rule("Sp8", "!COUP-TFI").graph.predecessors("Sp8")) == ["COUP_TFI"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda model: model.fix({"RB": 0}), "unknown node 'RB'; the nearest is 'Rb'"),
        (lambda model: model.fix({"Rb": 2}), "0 or 1"),
        (lambda model: model.fix(dict.fromkeys(model.graph, 0)), "every node"),
        (lambda model: model.fix_edge("Cdh1", "Rb", 0), "does not regulate"),
        (lambda model: model.replace_rule("Rb", "CycDD"), "the nearest is 'CycD'"),
        (lambda model: model.replace_rule("Rb", "(CycD"), "unbalanced"),
    ],
)
def test_a_bad_change_is_refused(change, message):
    with pytest.raises(bnrobust.ModelError, match=message):
        change(bnrobust.load("faure2006"))


def test_a_prefix_that_all_nodes_share_may_be_left_out():
    model = bnrobust.loads("v_A, v_B\nv_B, !v_C\nv_C, v_A")
    assert list(model.variant("A=0, B=C").graph) == ["v_B", "v_C"]
    assert list(bnrobust.loads("v_A, v_v_A\nv_v_A, v_A").fix({"v_A": 0}).graph) == ["v_v_A"]
    with pytest.raises(bnrobust.ModelError, match="unknown node 'A'"):
        bnrobust.loads("v_A, B\nB, v_A").fix({"A": 0})
