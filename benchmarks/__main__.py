"""Print the measures as a Markdown table."""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
from functools import partial
from importlib.metadata import version
from pathlib import Path

from .against import against
from .control import control
from .fates import (
    events,
    exact_fates,
    fate_scans,
    fates,
    maboss,
    maboss_in_time,
    maboss_scan,
    screen,
)
from .layers import layers
from .many_steps import attempts, damage, exact, long_run, mutants
from .noise_and_timing import canalized_lifetimes, lifetimes, sensitivities, timing
from .one_step import boolforge, cana, corpus, null, scaling, scan, startup
from .setting import Setting
from .several_models import ensemble_scan, ensembles, first_wait, review, study, wide_rules
from .stable_states import mpbn, states

MEASURES = {
    one.__name__: one
    for one in (
        *(corpus, boolforge, cana, startup, scaling, scan, null),
        *(lifetimes, canalized_lifetimes, sensitivities, timing, states, mpbn, control),
        *(first_wait, wide_rules, review, ensembles, ensemble_scan, study),
        *(long_run, attempts, exact, damage, mutants),
        *(
            fates,
            exact_fates,
            maboss,
            maboss_in_time,
            maboss_scan,
            screen,
            fate_scans,
            events,
            layers,
        ),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of Boolean models")
    parser.add_argument("--only", nargs="+", choices=MEASURES, default=list(MEASURES))
    parser.add_argument(
        "--cap", type=float, default=10, help="seconds that a peer gets for a model"
    )
    parser.add_argument(
        "--against", metavar="COMMIT", help="time a short set here and there, in turns"
    )
    arguments = parser.parse_args()
    models = [
        path
        for path in sorted(arguments.folder.glob("*"))
        if path.is_file() and path.suffix != ".json"
    ]
    if not models:
        parser.error(f"there are no models in {arguments.folder}")
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("bnrobust", "boolforge", "numba", "cana", "numpy")
    )
    print(
        f"Python {platform.python_version()}, {packages}; {os.cpu_count()} cores, {platform.machine()}\n"
    )
    print("| Work | Measured |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        chosen = (
            [partial(against, commit=arguments.against)]
            if arguments.against
            else [MEASURES[name] for name in arguments.only]
        )
        for measure in chosen:
            for row in measure(Setting(models, Path(scratch), arguments.cap)):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
