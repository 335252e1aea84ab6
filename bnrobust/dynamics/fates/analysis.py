"""Which fate does the cell take, and how robust is it?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...model.loading import as_model
from ...model.propensities import PropensitySource
from ...support.randomness import Rng
from ..given import FactorsLike, ProtocolLike
from ..options import LISTED, Dynamics, FateOptions, Method, PhenotypesLike, StartLike
from .describing import results_of
from .results import Fates
from .setup.compiling import CompiledProcess
from .stages import FateAnalysis


def fates(
    model: object,
    start: StartLike = None,
    phenotypes: PhenotypesLike = None,
    dynamics: Dynamics | None = None,
    rates: bool = True,
    method: Method = "auto",
    runs: int | None = None,
    attractors: int = LISTED,
    rng: Rng = 0,
    *,
    sdds: PropensitySource | None = None,
    time: float | str | None = None,
    protocol: ProtocolLike = None,
    rate_factors: FactorsLike = None,
    scores: PhenotypesLike = None,
    times: Sequence[float] | str | None = None,
    settled: str | None = None,
    noise: float = 0,
    priorities: str | None = None,
) -> Fates:
    """Find where a cell ends from its start: phenotypes, attractors, and their recovery from a flip.

    Under asynchronous update each node that disagrees with its rule flips at its rate. A
    phenotype's probability is the long-run share of time in which its expression holds.

    Parameters
    ----------
    model : Model, path or other
        As for `analyze`.
    start : str, dict or a list of them, optional
        "random", "off", a stored name, or chances of being ON, as in ``{"TNF": 1}`` or "TNF=1".
        Later parts override earlier ones. Nodes that are not named keep the default, which is the
        file's own for MaBoSS and BooleanNet, and otherwise random.
    phenotypes : dict or list, optional
        Expressions by name, or nodes. By default the file's read-outs, or else the nodes that
        regulate no other and those that tell the attractors apart.
    dynamics : {"asynchronous", "synchronous", "sdds", "random-order", "priority"}, optional
        By default asynchronous, or "sdds" if there are propensities.
    rates : bool
        False gives every node the same rate, whatever the file says.
    method : {"auto", "exact", "simulate"}
        "auto" is exact if the reachable states fit a budget of work, and else simulates. "exact"
        then refuses.
    runs : int, optional
        How many runs to simulate, at least 64. By default 2,000 to 200,000, by what a run costs.
    attractors : int
        How many to list. With 0, only the probabilities are computed.
    rng : int, numpy.random.Generator or None
        The seed.
    sdds : pair, mapping or path, optional
        Propensities, as for `analyze`.
    time : float or "file", optional
        When to read the cells. By default they are read in the limit.
    protocol : dict, optional
        Changes by their time, as in ``{0: "ERK=0@0.6", 5: "Drug=1", 20: "release Drug"}``. A dose
        such as ``@0.6`` is the share of cells in which a change takes effect.
    rate_factors : dict, optional
        By node, factors on its rates up and down, as in ``{"ERK": (0.1, 1)}``.
    scores : dict, optional
        Weighted sums of nodes or levels by name, as in ``{"growth": "Survival - Death"}``.
    times : list of float, optional
        The times of the time course.
    settled : str, optional
        Begin from the cells that have settled where this expression holds. Time counts from then.
    noise : float
        Each node that is neither an input nor fixed also flips at this rate, or with this chance
        after each round. No attractors are listed then.
    priorities : str, optional
        Priority classes to update by: the name of the file's, or a text such as "A, B down > *". The
        dynamics "priority" take the file's first.

    Returns
    -------
    Fates

    Raises
    ------
    ModelError
        For an unknown name, a chance outside 0 to 1, a negative or infinite rate, or a model that
        is beyond the method "exact".
    ValueError
        If an option is out of range.

    Examples
    --------
    >>> result = fates({"A": "!B", "B": "!A"}, start="off", phenotypes=["A"])
    >>> result.method, result.phenotypes["A"].value, result.attractor_count
    ('exact', 0.5, 2)
    """
    return fates_with(**locals())


def fates_with(model: object, **request: Any) -> Fates:
    """Compute the fates for a request, which may limit the stages that are run."""
    compiled = CompiledProcess.of(as_model(model), FateOptions.of(request))
    return results_of([FateAnalysis.of(compiled)])[0]
