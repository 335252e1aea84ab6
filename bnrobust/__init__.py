"""How robust is a Boolean network: from canalizing layers and Derrida values to the cell's fates.

The public interface is the names in `__all__`, with `bnrobust.theory` and `bnrobust.plot`.

>>> import bnrobust
>>> bnrobust.analyze(bnrobust.load("faure2006")).derrida.values[1]
1.01875
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from bnrobust_parsers.errors import ModelError
    from bnrobust_parsers.source import Format
    from bnrobust_parsers.stored import Stored

    from .dynamics.damage import Damage, DamageCurve, damage
    from .dynamics.estimates import Bounded, Value
    from .dynamics.fates.analysis import fates
    from .dynamics.fates.experiments import Verdict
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
    from .variants.comparing.results import Comparison, NodeChange, Variant
    from .variants.scanning.analysis import scan
    from .variants.scanning.results import DoubleMutant, Scan, ScanRow, StructuralRobustness
    from .variants.shifts.attractors import AttractorChanges, MatchedAttractor
    from .variants.shifts.fates import FateShift
    from .variants.shifts.long_run import LongRunShift
    from .variants.shifts.values import Shift
    from .workflows.annotating import annotate
    from .workflows.batching import Batch, batch
    from .workflows.checking import Check, check

# Each is imported on first use, so that a command pays only for what it runs.
_MODULES = {
    "bnrobust_parsers.errors": ["ModelError"],
    "bnrobust_parsers.source": ["Format"],
    "bnrobust_parsers.stored": ["Stored"],
    ".dynamics.long_run.attractors": ["Attractor", "Exit"],
    ".dynamics.damage": ["Damage", "DamageCurve", "damage"],
    ".dynamics.estimates": ["Bounded", "Value"],
    ".dynamics.fates.analysis": ["fates"],
    ".dynamics.fates.results": ["Fate", "FateGroup", "Fates", "InputSetting", "TimeCourse", "Tip"],
    ".dynamics.long_run.analysis": ["long_run"],
    ".dynamics.long_run.results": ["LongRun", "Measures", "NodeLongRun"],
    ".dynamics.stable.analysis": ["stable_states"],
    ".dynamics.stable.results": ["StableState", "StableStates"],
    ".dynamics.timing.analysis": ["timing"],
    ".dynamics.timing.results": ["Timing", "TimingRange"],
    ".function.canalization": ["Canalization", "Layer"],
    ".model.examples": ["examples"],
    ".model.loading": ["load", "loads"],
    ".model.model": ["Model"],
    ".nulls.null_model": ["NullModel", "null_model"],
    ".report.analysis": ["analyze"],
    ".report.report": ["Report"],
    ".report.schema": ["report_schema"],
    ".robustness.collective": ["CollectiveCanalization", "collective_canalization"],
    ".robustness.derrida": ["DerridaCurve"],
    ".robustness.nodes": ["NodeReport"],
    ".robustness.rules": ["RuleAnalysis", "analyze_rule"],
    ".robustness.sdds": ["SddsCurve"],
    ".variants.shifts.attractors": ["AttractorChanges", "MatchedAttractor"],
    ".variants.comparing.analysis": ["compare"],
    ".variants.comparing.results": ["Comparison", "NodeChange", "Variant"],
    ".variants.shifts.fates": ["FateShift"],
    ".variants.shifts.long_run": ["LongRunShift"],
    ".variants.scanning.results": ["DoubleMutant", "Scan", "ScanRow", "StructuralRobustness"],
    ".variants.scanning.analysis": ["scan"],
    ".variants.shifts.values": ["Shift"],
    ".workflows.annotating": ["annotate"],
    ".workflows.batching": ["Batch", "batch"],
    ".workflows.checking": ["Check", "check"],
    ".dynamics.fates.experiments": ["Verdict"],
}

__all__ = [
    "Attractor",
    "AttractorChanges",
    "Batch",
    "Bounded",
    "Canalization",
    "Check",
    "CollectiveCanalization",
    "Comparison",
    "Damage",
    "DamageCurve",
    "DerridaCurve",
    "DoubleMutant",
    "Exit",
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
    "Report",
    "RuleAnalysis",
    "Scan",
    "ScanRow",
    "SddsCurve",
    "Shift",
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
    "damage",
    "examples",
    "fates",
    "load",
    "loads",
    "long_run",
    "null_model",
    "report_schema",
    "scan",
    "stable_states",
    "timing",
]


def __getattr__(name: str) -> Any:
    if name in ("plot", "theory"):
        return import_module(f".{name}", __name__)
    module = next((module for module, names in _MODULES.items() if name in names), None)
    if module is None:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(module, __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "plot", "theory"]
