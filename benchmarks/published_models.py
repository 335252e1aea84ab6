"""Make the table by which a report places a model among published ones.

python -m benchmarks.published_models ../shared/corpus/bnet
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import bnrobust
from bnrobust.dynamics.long_run.analysis import brief_long_run
from bnrobust.dynamics.options import LongRunOptions
from bnrobust.report.standing import TABLE, rule_measures

_TREATMENTS = ("hold", "exclude")
_CREDIT = """\
# Values that bnrobust computed for models of Biodivine Boolean Models, by their numbers there
# (Pastva et al., doi:10.1101/2023.06.12.544361). Coherence is under synchronous update. It is an
# estimate where it has an error, and is left out where the runs did not settle.
"""


def row_of(path: Path) -> dict[str, str]:
    model = bnrobust.load(path)
    report, run = bnrobust.analyze(model), brief_long_run(model, LongRunOptions(), 1 / 16)
    values = {
        f"derrida_1_{one}": report.derrida.derrida_1_by_inputs.get(one) for one in _TREATMENTS
    }
    values |= rule_measures(report.nodes.values())
    for name in _TREATMENTS:
        own = run.by_inputs[name].coherence if name in run.by_inputs else None
        values[f"coherence_{name}"] = own.value if own else None
    values["coherence_error"] = round(run.coherence.standard_error, 5) if run.coherence else None
    cells = {name: "" if value is None else f"{value:.12g}" for name, value in values.items()}
    return {"model": path.name.partition("-")[0], "nodes": str(len(model.graph))} | cells


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.published_models", description=__doc__)
    parser.add_argument("folder", type=Path, help="the BNet files of Biodivine Boolean Models")
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(row_of, sorted(parser.parse_args().folder.glob("*.bnet"))))
    lines = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
    TABLE.write_text(_CREDIT + "\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
