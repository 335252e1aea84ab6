"""How robust is a Boolean network: from canalizing layers and Derrida values to the cell's fates.

The public interface is the names in `__all__`, with `bnrobust.theory` and `bnrobust.plot`.

>>> import bnrobust
>>> bnrobust.analyze(bnrobust.load("faure2006")).derrida.values[1]
1.01875
"""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .version import __version__

# Each is imported on first use, so that a command pays only for what it runs.
if TYPE_CHECKING:
    from bnrobust_parsers.errors import ModelError
    from bnrobust_parsers.source import Format
    from bnrobust_parsers.stored import Stored

    from .dynamics.damage import Damage, DamageCurve, damage
    from .dynamics.estimates import Bounded, Value
    from .dynamics.events import Event
    from .dynamics.fates.analysis import fates
    from .dynamics.fates.experiments.judging import Verdict
    from .dynamics.fates.results import Fate, FateGroup, Fates, InputSetting, TimeCourse, Tip
    from .dynamics.long_run.analysis import long_run
    from .dynamics.long_run.attractors import Attractor, Exit
    from .dynamics.long_run.results import LongRun, Measures, NodeLongRun
    from .dynamics.stable.analysis import stable_states
    from .dynamics.stable.results import StableState, StableStates
    from .dynamics.timing.analysis import timing
    from .dynamics.timing.results import Timing, TimingRange
    from .function.canalization import Canalization, Layer
    from .model.examples import examples
    from .model.loading import load, loads
    from .model.model import Model
    from .nulls.networks import null_networks
    from .nulls.null_model import NullModel, null_model
    from .report.analysis import analyze
    from .report.report import Report
    from .report.schema import report_schema
    from .robustness.collective import CollectiveCanalization, collective_canalization
    from .robustness.derrida import DerridaCurve
    from .robustness.nodes import NodeReport
    from .robustness.rules import RuleAnalysis, analyze_rule
    from .robustness.sdds import SddsCurve
    from .variants.comparing.analysis import compare
    from .variants.comparing.edits import RuleEdit
    from .variants.comparing.results import (
        Comparison,
        ExperimentChange,
        NodeChange,
        Repair,
        Variant,
    )
    from .variants.control.analysis import control
    from .variants.control.results import Control, ControlSet, SpreadValue
    from .variants.scanning.analysis import scan
    from .variants.scanning.results import (
        Conversion,
        DoubleMutant,
        Scan,
        ScanRow,
        StructuralRobustness,
    )
    from .variants.shifts.attractors import AttractorChanges, MatchedAttractor
    from .variants.shifts.fates import FateShift
    from .variants.shifts.long_run import LongRunShift
    from .variants.shifts.values import Shift
    from .workflows.annotating import annotate
    from .workflows.batching import Batch, batch
    from .workflows.checking import Check, check
    from .workflows.ensembles.analysis import ensemble
    from .workflows.ensembles.results import Ensemble

__all__ = [
    "Attractor",
    "AttractorChanges",
    "Batch",
    "Bounded",
    "Canalization",
    "Check",
    "CollectiveCanalization",
    "Comparison",
    "Control",
    "ControlSet",
    "Conversion",
    "Damage",
    "DamageCurve",
    "DerridaCurve",
    "DoubleMutant",
    "Ensemble",
    "Event",
    "Exit",
    "ExperimentChange",
    "Fate",
    "FateGroup",
    "FateShift",
    "Fates",
    "Format",
    "InputSetting",
    "Layer",
    "LongRun",
    "LongRunShift",
    "MatchedAttractor",
    "Measures",
    "Model",
    "ModelError",
    "NodeChange",
    "NodeLongRun",
    "NodeReport",
    "NullModel",
    "Repair",
    "Report",
    "RuleAnalysis",
    "RuleEdit",
    "Scan",
    "ScanRow",
    "SddsCurve",
    "Shift",
    "SpreadValue",
    "StableState",
    "StableStates",
    "Stored",
    "StructuralRobustness",
    "TimeCourse",
    "Timing",
    "TimingRange",
    "Tip",
    "Value",
    "Variant",
    "Verdict",
    "__version__",
    "analyze",
    "analyze_rule",
    "annotate",
    "batch",
    "check",
    "collective_canalization",
    "compare",
    "control",
    "damage",
    "ensemble",
    "examples",
    "fates",
    "load",
    "loads",
    "long_run",
    "null_model",
    "null_networks",
    "report_schema",
    "scan",
    "stable_states",
    "timing",
]


@cache
def _modules() -> dict[str, str]:
    """Return the module of each public name, as the imports above give it."""
    tree = ast.parse(Path(__file__).read_bytes())
    imports = (one for one in ast.walk(tree) if isinstance(one, ast.ImportFrom))
    return {name.name: f"{'.' * one.level}{one.module}" for one in imports for name in one.names}


def __getattr__(name: str) -> Any:
    if name in ("plot", "theory"):
        return import_module(f".{name}", __name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(_modules()[name], __name__), name))


def __dir__() -> list[str]:
    return [*__all__, "plot", "theory"]
