"""How robust is a Boolean network, over one step and in the long run?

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

    from .dynamics.damage import damage
    from .dynamics.long_run import long_run
    from .model.examples import examples
    from .model.loading import load, loads
    from .model.model import Model
    from .nulls.null_model import null_model
    from .report.analysis import analyze
    from .report.report import Report
    from .report.schema import report_schema
    from .robustness.collective import collective_canalization
    from .robustness.rules import analyze_rule
    from .variants.comparing import compare
    from .variants.scanning import scan
    from .workflows.annotating import annotate
    from .workflows.batching import batch
    from .workflows.checking import check

# Each is imported on first use, so that a command pays only for what it runs.
_MODULES = {
    "Format": "bnrobust_parsers.source",
    "Model": ".model.model",
    "ModelError": "bnrobust_parsers.errors",
    "Report": ".report.report",
    "analyze": ".report.analysis",
    "analyze_rule": ".robustness.rules",
    "annotate": ".workflows.annotating",
    "batch": ".workflows.batching",
    "check": ".workflows.checking",
    "collective_canalization": ".robustness.collective",
    "compare": ".variants.comparing",
    "damage": ".dynamics.damage",
    "examples": ".model.examples",
    "load": ".model.loading",
    "loads": ".model.loading",
    "long_run": ".dynamics.long_run",
    "null_model": ".nulls.null_model",
    "report_schema": ".report.schema",
    "scan": ".variants.scanning",
}
__all__ = [
    "Format",
    "Model",
    "ModelError",
    "Report",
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
    "load",
    "loads",
    "long_run",
    "null_model",
    "report_schema",
    "scan",
]


def __getattr__(name: str) -> Any:
    if name in ("plot", "theory"):
        return import_module(f".{name}", __name__)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "plot", "theory"]
