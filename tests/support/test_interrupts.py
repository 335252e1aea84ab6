"""Ctrl-C reaches Python while the solver or a kernel is at work."""

import random
import signal
import sys
import threading
from contextlib import contextmanager

import pytest

import bnrobust
from bnrobust.dynamics.stable import changed_rules, search
from bnrobust.support.interrupts import interruptibly, was_interrupted

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to a thread")


def press_ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def hard_model(nodes=400):
    draw, rules = random.Random(1), {}
    for node in range(nodes):
        regulators = draw.sample(range(nodes), 5)
        terms = (
            " & ".join(f"{'!' * (row >> k & 1)}n{one}" for k, one in enumerate(regulators))
            for row in draw.sample(range(32), 16)
        )
        rules[f"n{node}"] = " | ".join(terms)
    return rules


@pytest.mark.parametrize("command", [bnrobust.stable_states, lambda m: bnrobust.control(m, "n0")])
def test_the_solver_is_interrupted_within_its_search(command, monkeypatch):
    solving, finished = search.solving, []

    @contextmanager
    def watched(*arguments):
        with solving(*arguments) as handle:
            threading.Timer(0.2, press_ctrl_c).start()
            try:
                yield handle
            finally:
                finished.append(handle.wait(0))

    monkeypatch.setattr(search, "solving", watched)
    with pytest.raises(KeyboardInterrupt):
        command(hard_model())
    assert finished == [False]


def test_the_rating_is_interrupted_and_the_sets_are_kept(monkeypatch):
    searched, heard, ended, outcomes = (
        changed_rules.ChangedRules._searched,
        threading.Event(),
        threading.Event(),
        [],
    )

    def watched(*arguments):
        press_ctrl_c()
        heard.wait(60)
        try:
            return searched(*arguments)
        except search.OutOfBudget:
            outcomes.append("interrupted")
            raise
        finally:
            ended.set()

    monkeypatch.setattr(changed_rules.ChangedRules, "_searched", watched)
    with pytest.raises(KeyboardInterrupt) as stop:
        bnrobust.control("krumsiek2011", "EKLF")
    heard.set()
    assert ended.wait(60)
    assert outcomes == ["interrupted"]
    assert {one.robustness for one in stop.value.found.sets} == {None}


def test_nobody_waits_for_a_long_kernel():
    release = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        interruptibly(lambda: (press_ctrl_c(), release.wait(60)))
    release.set()


def test_an_interrupt_is_found_behind_the_errors_that_wrap_it():
    inner, outer = SystemError(), SystemError()
    assert not was_interrupted(outer)
    inner.__cause__, outer.__cause__ = KeyboardInterrupt(), inner
    assert was_interrupted(outer)
