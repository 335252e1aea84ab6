"""Which cell types each knock-out of krumsiek2011 keeps, against Krumsiek et al. (2011).

Their results are taken from the transcription in the repository koksal/karme (MyeloidModel.scala).
"""

import networkx as nx
import pytest

import bnrobust
from tests import oracle

CELL_TYPES = {
    "E": {"GATA1", "FOG1", "SCL", "EKLF"},
    "Mk": {"GATA1", "FOG1", "SCL", "Fli1"},
    "Mo": {"PU1", "CEBPa", "cJun", "EgrNab"},
    "G": {"PU1", "CEBPa", "Gfi1"},
}
PROGENITOR = {"GATA2", "CEBPa", "PU1"}
KEPT = {
    **dict.fromkeys(["GATA1", "GATA2", "FOG1", "SCL"], ("Mo", "G")),
    **dict.fromkeys(["CEBPa", "PU1"], ("E", "Mk")),
    **dict.fromkeys(["EgrNab", "cJun"], ("E", "Mk", "G")),
    "EKLF": ("Mk", "Mo", "G"),
    "Fli1": ("E", "Mo", "G"),
    "Gfi1": ("E", "Mk", "Mo"),
}
# `compare` matches attractors on the other genes, so these count as kept without the one they lose.
KEPT_BUT_FOR_THE_GENE = {"FOG1": {"E", "Mk"}, "SCL": {"E", "Mk"}, "CEBPa": {"Mo"}, "PU1": {"G"}}


def types_among(fixed_points, ignoring=None):
    return {name for name, on in CELL_TYPES.items() if on - {ignoring} in fixed_points}


def reached_from_the_progenitor(model):
    """The fixed points of asynchronous update, which is what the paper follows."""
    moves = nx.DiGraph()
    for state in oracle.states(list(model.graph)):
        on = frozenset(name for name, bit in state.items() if bit)
        moves.add_node(on)
        for name, rule in model.graph.nodes(data="rule"):
            if rule(**{key: bool(bit) for key, bit in state.items()}) != state[name]:
                moves.add_edge(on, on ^ {name})
    start = frozenset(PROGENITOR & set(model.graph))
    return [on for on in nx.descendants(moves, start) if not moves.out_degree(on)]


@pytest.mark.parametrize("gene", KEPT)
def test_the_cell_types_that_a_knock_out_keeps(gene):
    model = bnrobust.load("krumsiek2011")
    mutant = model.fix({gene: 0})
    fates = bnrobust.compare(model, mutant, long_run=True).comparisons[0].long_run.attractors
    kept = [
        {name for name, mean in one.mean_state.items() if mean}
        for one in fates.kept
        if one.length == 1
    ]
    ours, theirs = types_among(kept), set(KEPT[gene])
    # We start from every state. Without GATA2, two fixed points remain but are out of reach.
    assert ours == (set(CELL_TYPES) if gene == "GATA2" else theirs)
    assert ours & types_among(reached_from_the_progenitor(mutant)) == theirs
    assert types_among(kept, gene) - ours == KEPT_BUT_FOR_THE_GENE.get(gene, set())


def test_the_fates_of_the_progenitor_agree_for_every_knock_out():
    types = {name: " & ".join(sorted(genes)) for name, genes in CELL_TYPES.items()}
    cell = {"start": ["off", dict.fromkeys(PROGENITOR, 1)], "phenotypes": types}
    rows = [row for row in bnrobust.scan("krumsiek2011", fates=cell).rows if row.value == 0]
    kept = {row.node: {n for n, one in row.fates.phenotypes.items() if one.value} for row in rows}
    assert kept == {gene: set(names) for gene, names in KEPT.items()}
