"""The engine's operations against truth tables, with room so tight that it must collect and sift."""

import numpy as np
import pytest

from bnrobust.dynamics.long_run.exact import diagrams as engine
from bnrobust.dynamics.method import NotExact

WIDTH = 9
STATES = np.arange(2**WIDTH)[:, None] >> np.arange(WIDTH) & 1


def table_of(function):
    table = np.zeros(len(STATES), bool)
    table[function.owner.all_states(function) @ (1 << np.arange(WIDTH))] = True
    return table


def restricted(table, variable, bit):
    return table[np.arange(len(table)) & ~(1 << variable) | bit << variable]


@pytest.mark.parametrize("seed", range(12))
def test_random_formulas_survive_reordering_and_garbage_collection(seed, monkeypatch):
    monkeypatch.setattr(engine.limits, "FIRST_NODES", 32)
    monkeypatch.setattr(engine.limits, "FIRST_SIFT", 20)
    random = np.random.default_rng(seed)
    diagrams = engine.Diagrams(random.permutation(WIDTH).tolist(), 10**9, lambda _: None)
    levels = diagrams.levels.copy()
    variables = [(diagrams.variables[k], STATES[:, k] > 0) for k in range(WIDTH)]
    pool = variables * 2
    for _ in range(400):
        (f, x), (g, y), (h, z) = ((pool + variables)[k] for k in random.integers(27, size=3))
        k, bit = int(random.integers(WIDTH)), int(random.integers(2))
        results = [
            (f & ~g, x & ~y),
            (f | g, x | y),
            (f ^ g, x ^ y),
            (f.ite(g, h), np.where(x, y, z)),
            (f.restrict({k: bit}), restricted(x, k, bit)),
            (f.exists([k]), restricted(x, k, 0) | restricted(x, k, 1)),
        ]
        function, table = pool[random.integers(len(pool))] = results[random.integers(len(results))]
        assert (diagrams.sat_count(function), *function.shares()) == (table.sum(), table.mean())
    for function, table in pool:
        assert (table_of(function) == table).all()
        assert all((function.edge == g.edge) == (table == y).all() for g, y in pool)
    assert (diagrams.levels != levels).any()


def test_the_budget_is_in_work_and_so_repeats():
    def work_at_refusal():
        diagrams = engine.Diagrams(range(40), 50_000, lambda _: None)
        with pytest.raises(NotExact, match="budget"):
            (diagrams.variables[:20] ^ diagrams.variables[20:]).tuples()
        return diagrams.work

    assert work_at_refusal() == work_at_refusal()
