"""Compile each member for the fates. Equal rules are compiled once, and equal processes get one key."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...dynamics.compiled.rate_diagrams import RateDiagram
from ...dynamics.fates.probabilities.solving import settled_start
from ...dynamics.fates.setup.compiling import CompiledProcess
from ...dynamics.fates.setup.process import MarkovProcess
from ...dynamics.fates.setup.protocol import NO_EDIT, Edit
from ...dynamics.fates.setup.scores import Readout
from ...dynamics.fates.stages import FateAnalysis
from ...dynamics.options import FateOptions, Stage
from ...variants.comparing.alignment import Aligned
from ...variants.comparing.fates import process_beside, readouts_beside
from ...variants.comparing.node_matching import with_each_others_names
from .members import Member
from .rules import OneStep

_RUNS_FOR_DEFAULTS = 20_000


class Cells(NamedTuple):
    """A member as a worker gets it. The `edit` is apart, so that a drug can overrule a patient's mutation."""

    key: str
    name: str
    process: MarkovProcess
    edit: Edit
    readouts: Mapping[str, Readout]
    rows: frozenset[int]
    """Those of the nodes that it has."""


class MemberCompiler:
    def __init__(self, reference: Aligned, options: FateOptions) -> None:
        """Solve one model, which chooses any default phenotypes and lends its start to the others."""
        self._options, self._settled = replace(options, settled=None), options.settled
        own = replace(
            self._options,
            stages=Stage(0),
            # The members follow only what acts on the phenotypes, and so may be exact where this is not.
            method="auto" if options.method == "exact" else options.method,
            runs=min(options.runs or _RUNS_FOR_DEFAULTS, _RUNS_FOR_DEFAULTS),
        )
        self.first = FateAnalysis.of(CompiledProcess.of(reference.model, own, reference.rows))
        self.first.definitions = {name: self.first.definitions[name] for name in self.first.leading}
        self._diagrams: dict[Hashable, RateDiagram] = {}
        self._bases: dict[int, tuple[CompiledProcess, dict[str, Readout]]] = {}

    def cells(self, member: Member, step: OneStep) -> Cells:
        """Compile one member, with its own start and any settling."""
        base = member.base
        compiled, readouts = self._bases.get(base.number) or self._compiled(base, step, member)
        edit = compiled.edit_for(member.mutant) if member.mutant else NO_EDIT
        if member.start:
            parts = self.first.compiled.parts
            compiled = compiled.starting(replace(compiled, parts=parts).start_with(member.start))
        if self._settled is not None:
            compiled = compiled.starting(
                settled_start(self._settling(compiled, base, edit), self._settled)
            )
        columns = [column for one in readouts.values() for column in one.weights]
        # A drug may undo a mutation, so what that has cut off still tells two patients apart.
        unheld = edit._replace(holds=edit.holds._replace(nodes={}))
        process = compiled.process.edited(unheld) if unheld.rows else compiled.process
        upstream = process.upstream_of(columns)
        held = sorted(one for one in edit.holds.nodes.items() if one[0] in upstream)
        own = process.observing(columns).digest() + ascii((readouts, held)).encode()
        rows = frozenset(compiled.row_of.values())
        return Cells(
            hashlib.sha256(own).hexdigest(), member.name, compiled.process, edit, readouts, rows
        )

    def _settling(self, compiled: CompiledProcess, base: Aligned, edit: Edit) -> CompiledProcess:
        """Return the member as it settles: with its lasting changes, and knowing the shared names."""
        model = with_each_others_names([base.first, base.model], {})[1]
        return replace(
            compiled.with_lasting(edit), compiler=replace(compiled.compiler, model=model)
        )

    def _compiled(
        self, base: Aligned, step: OneStep, member: Member
    ) -> tuple[CompiledProcess, dict[str, Readout]]:
        """Compile a model with the diagrams that are known, and keep its new ones."""
        rates = base.model.stored.rates
        functions = {} if member.mutant else step.functions
        kinds = {
            base.keys[n]: (one, ascii(rates.get(base.keys[n]))) for n, one in functions.items()
        }
        known = {key: self._diagrams[kind] for key, kind in kinds.items() if kind in self._diagrams}
        compiled = process_beside(self.first, base, self._options, known)
        diagrams = compiled.untreated.kinetics.diagrams
        self._diagrams |= {kind: diagrams[compiled.row_of[key]] for key, kind in kinds.items()}
        found = compiled.reading(*readouts_beside(self.first, base))
        if member.mutant:
            self._bases[base.number] = found
        return found
