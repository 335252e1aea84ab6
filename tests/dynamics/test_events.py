"""The order of events in cycles, against dense linear algebra on all states."""

import csv
import io
from itertools import pairwise

import numpy as np
import pytest

import bnrobust
from bnrobust.dynamics.fates.analysis import fates_with
from bnrobust.dynamics.options import STAGES, Stage
from tests.fate_oracle import Chain, random_case


def after_the_first(chain, states, first, outcome):
    """The chance of an outcome, which maps the events so far to True, False or None for open."""

    def moves(state):
        for name in chain.names:
            if (rate := chain.generator[state, chain.flipped(state, name)]) > 0:
                yield (name, not chain.states[state][name]), chain.flipped(state, name), rate

    def value(seen):
        matrix, ends = np.eye(len(states)), np.zeros(len(states))
        later = {}
        for row, state in enumerate(states):
            for event, to, rate in moves(state):
                chance, now = rate / -chain.generator[state, state], outcome(seen, event)
                if now is None:
                    matrix[row, states.index(to)] -= chance
                elif isinstance(now, bool):
                    ends[row] += chance * now
                else:
                    later[now] = later[now] if now in later else value(now)
                    ends[row] += chance * later[now][states.index(to)]
        return np.linalg.solve(matrix, ends)

    start = np.zeros(len(states))
    for state in states:
        for event, to, rate in moves(state):
            start[states.index(to)] += chain.limit[state, state] * rate * (event == first)
    return start @ value(0) / start.sum()


def test_the_usual_order_matches_dense_algebra():
    with_choices, stages = 0, {STAGES: Stage.ATTRACTORS | Stage.ORDERS}
    for seed in range(150):
        network, rates, _, text = random_case(seed)
        chain = Chain(network, rates)
        for fate in fates_with(bnrobust.loads(text), start="random", **stages).attractors:
            shares = fate.state_shares()
            states = [chain.states.index({n: one[n] for n in network}) for one, _ in shares]
            assert sorted(states) in chain.attractors
            assert [share for _, share in shares] == pytest.approx(chain.limit[states[0], states])
            if len(states) == 1 or (chain.generator[states] > 0).sum() == len(states):
                assert len(fate.events) == len(states) * (len(states) > 1)
                continue
            if fate.events is None:
                continue
            with_choices += 1
            first, *others = [(one.node, one.rises) for one in fate.events]
            for (a, b), event in zip(pairwise(others), fate.events[2:], strict=True):
                race = lambda _, one: one == a if one in (a, b) else None  # noqa: B023, E731
                assert event.share == pytest.approx(after_the_first(chain, states, first, race))
                assert event.share >= 0.5 - 1e-9
            rises = [one for one in others if one[1]]

            def in_turn(seen, one, rises=rises):
                if one not in rises[seen:]:
                    return None
                return one == rises[seen] and (seen + 1 == len(rises) or seen + 1)

            whole = after_the_first(chain, states, first, in_turn) if rises else 1
            assert fate.order_share == pytest.approx(whole)
    assert with_choices >= 20


def test_the_cell_cycle_rises_as_in_its_paper():
    cycle = next(one for one in bnrobust.long_run("faure2006").attractors if one.length > 1)
    steps = {one.node: one.step for one in cycle.events if one.rises}
    assert steps["E2F"] < steps["CycE"] < steps["CycA"] < steps["CycB"] < steps["Cdc20"]
    states = [state for state, _ in cycle.state_shares()]
    for one in cycle.events:
        assert (states[one.step - 1][one.node], states[one.step % 7][one.node]) == (
            (0, 1) if one.rises else (1, 0)
        )
    in_step = bnrobust.fates("faure2006", "CycD=1", dynamics="synchronous").attractors[0]
    assert (len(in_step.events), in_step.order_share) == (len(cycle.events), 1)


@pytest.mark.parametrize("factor", [1e-30, 1e30])
def test_a_ring_keeps_its_order_at_any_rates(factor):
    ring = {"A": "!C", "B": "A", "C": "B", "D": "A"}
    fate = bnrobust.fates(ring, rate_factors={"D": factor}).attractors[0]
    rises = [one.node for one in fate.events if one.rises]
    assert "ABC" in 2 * "".join(node for node in rises if node != "D")
    assert ("D" in rises) == (factor > 1)
    assert fate.order_share == pytest.approx(1)


def test_the_report_tells_the_order_and_gives_the_states(cli):
    text = " ".join(cli("analyze", "faure2006", "--fates").out.split())
    assert "usual order of rising is CycA, CycB, UbcH10, Cdc20, Cdh1, E2F, CycE" in text
    for section, table, count in (("--fates", "fate", 113), ("--long-run", "attractor", 8)):
        out = cli("analyze", "faure2006", section, "--table", f"{table}_states").out
        rows = list(csv.DictReader(io.StringIO(out)))
        assert len(rows) == count
        assert sum(float(row["share"]) for row in rows) == pytest.approx(2)
        assert "CycB,True" in cli("analyze", "faure2006", section, "--table", f"{table}_events").out
