"""Small work runs uncompiled, with the same results."""

import math

import numpy as np
import pytest

import bnrobust
from bnrobust.dynamics.native import compiling, interpreting
from bnrobust.dynamics.native.interpreting import INTERPRETER, Interpreter, TooMuchWork


@pytest.mark.parametrize(
    "options",
    [
        {"start": "CycD=1"},
        {"start": "off", "dynamics": "synchronous"},
        {"start": ["off", "CycD=1"], "time": 2},
        {"start": ["off", "CycD=1"], "priorities": "Rb > [E2F, CycE] > *"},
        {"start": "resting", "sdds": (0.9, 0.5)},
    ],
)
def test_results_are_the_same_cold_and_warm(monkeypatch, options):
    def answer():
        return bnrobust.fates("faure2006", attractors=0, **options).to_json()

    monkeypatch.setattr(INTERPRETER, "seconds_left", 0)
    warm = answer()
    monkeypatch.setattr(compiling, "_is_cached", lambda _: False)
    monkeypatch.setattr(interpreting, "_SECONDS_A_CALL", 1000)
    monkeypatch.setattr(INTERPRETER, "seconds_left", 1000)
    assert answer() == warm
    assert 0 < INTERPRETER.seconds_left < 1000


def test_a_call_that_is_given_up_leaves_its_arguments_as_they_were(monkeypatch):
    def endless(values):
        while True:
            for place in range(len(values)):
                values[place] += 1

    monkeypatch.setattr(interpreting, "_SECONDS_A_CALL", 0.01)
    values = np.zeros(3)
    with pytest.raises(TooMuchWork):
        Interpreter().run(endless, (values,))
    assert not values.any()


def test_what_python_refuses_is_left_to_the_compiler():
    with pytest.raises(TooMuchWork):
        Interpreter().run(lambda values: math.ldexp(1.0, values[0]), (np.ones(1),))
