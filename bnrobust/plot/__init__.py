"""The figures of the reports. Each function draws on `ax`, or on a new figure, and returns the axes.

Colours are Okabe and Ito's, and lines also differ in dash and marker, so that they survive colour
blindness and greyscale.
"""

from .control import control_path, control_sets
from .conversion_map import conversions
from .courses import dose_curves, dose_grid, time_course
from .curves import comparison, damage, derrida
from .ensembles import ensemble
from .fates import phenotypes, tips
from .heat_maps import attractors
from .landscape import landscape
from .mutant_maps import mutant_fates, mutants, pairs
from .ranking import fragility, null_model, scan, sensitivities
from .rules import c_sensitivities, ladder
from .state_map import stable_states
from .studies import study
from .wiring import changes, effective_graph, network, structural

__all__ = [
    "attractors",
    "c_sensitivities",
    "changes",
    "comparison",
    "control_path",
    "control_sets",
    "conversions",
    "damage",
    "derrida",
    "dose_curves",
    "dose_grid",
    "effective_graph",
    "ensemble",
    "fragility",
    "ladder",
    "landscape",
    "mutant_fates",
    "mutants",
    "network",
    "null_model",
    "pairs",
    "phenotypes",
    "scan",
    "sensitivities",
    "stable_states",
    "structural",
    "study",
    "time_course",
    "tips",
]
