"""The search for control sets beside BoNesis, on one core, and what rating and trying them add."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import bnrobust

from .fates import reference
from .jobs import Timed
from .setting import Rows, Setting, speed_up, times
from .stable_states import with_inputs_held

Question = tuple[Path, dict[str, int], int]
_PEERS_CAP = 300
_MAPK = "070-mapk-cancer-cell-fate.bnet"


def _question(case: Path | Question) -> Question:
    return case if isinstance(case, tuple) else (case, {"c": 1}, 1)


def _expression(goal: dict[str, int]) -> str:
    return " & ".join("!" * (1 - value) + node for node, value in goal.items())


def _in_order(sets: Any) -> list[list[tuple[str, int]]]:
    return sorted(sorted(one.items()) for one in sets)


def our_search(case: Path | Question) -> Timed:
    path, goal, size = _question(case)
    rules = with_inputs_held(path)

    def timed() -> object:
        found = bnrobust.control(rules, _expression(goal), size, rated=0, tried=0)
        return found.complete and _in_order(one.changes for one in found.sets)

    return timed


def bonesis_search(case: Path | Question) -> Timed:
    import bonesis
    from bonesis.reprogramming import marker_reprogramming

    bonesis.settings.update(parallel=1, quiet=True)
    path, goal, size = _question(case)
    rules = with_inputs_held(path)
    return lambda: _in_order(
        marker_reprogramming(bonesis.BooleanNetwork(rules), goal, size, exclude=list(goal))
    )


def our_whole_answer(case: Path | Question) -> Timed:
    path, goal, size = _question(case)
    if not isinstance(case, tuple):
        # The tiny model that warms up would load few of the kernels.
        for method in ("exact", "simulate"):
            bnrobust.fates("faure2006", method=method)
        bnrobust.control("krumsiek2011", "EKLF")

    def timed() -> bool:
        sets = bnrobust.control(path, _expression(goal), size).sets
        return all(one.small_changes is not None for one in sets)

    return timed


def control(setting: Setting) -> Rows:
    folder, known = setting.models[0].parent, reference(setting, "control_sets.json")
    groups = {
        "The search for control sets, beside BoNesis": [
            (folder / name, case["goal"], case["max_size"]) for name, case in known.items()
        ],
        "– all sets of up to 4 nodes for apoptosis in Grieco's MAPK model": [
            (folder / _MAPK, {"v_Apoptosis": 1}, 4)
        ]
        * (folder / _MAPK).exists(),
    }
    with (
        setting.worker(our_search) as us,
        setting.worker(bonesis_search, _PEERS_CAP) as them,
        setting.worker(our_whole_answer) as whole,
    ):
        for title, cases in groups.items():
            turns = [
                (a, b, c)
                for case in cases
                if (a := us.run(case)) and (b := them.run(case)) and (c := whole.run(case))
            ]
            if any(ours.answer != theirs.answer for ours, theirs, _ in turns):
                raise SystemExit(f"{title}: the sets differ")
            if not turns:
                continue
            searches, theirs, answers = map(list, zip(*turns, strict=True))
            rated = f"{sum(one.answer for one in answers)} of {len(answers)} with all sets rated"
            for name, ours, rest in (
                (title, searches, ""),
                ("– our whole answer, with robustness and fates", answers, f"; {rated}"),
            ):
                ratio = speed_up(list(zip(ours, theirs, strict=True)))
                yield name, f"{ratio}. Ours: {times(ours)}{rest}"
