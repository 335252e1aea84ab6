"""The Model class."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

from boolean import Expression

from bnrobust_parsers.errors import ModelError, Notice, errors_in, listing, quoted
from bnrobust_parsers.network import Network, label_of, stored_in
from bnrobust_parsers.registry import format_for, write_network
from bnrobust_parsers.rules.printing import format_rule
from bnrobust_parsers.stored import Stored

from ..support import display
from ..support.files import write_whole
from ..support.notices import warn
from . import editing
from .changes import Dosed, Factor, Treatment, lasting_and_partial, parse_variant
from .inputs import loaded_inputs
from .names import NodeNames

IN_THE_FATES_ONLY = " (in the fates only)"
"""This ends a dose or a factor among a model's `changes`."""


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A Boolean network, from `load` or `loads`. Its methods return new models.

    `graph` runs from regulator to target, with a boolean.py expression as each node's `rule`.
    `file` and `sha256` tell what was read, and `changes` what has been done to it since. Its
    `name` tells of the changes too.
    """

    graph: Network
    name: str = "model"
    format: str = "networkx"
    file: str | None = None
    sha256: str | None = None
    changes: tuple[str, ...] = ()
    _content: str | bytes | None = None
    """The source of an SBML model, of which `annotate` writes a copy."""

    @property
    def nodes(self) -> tuple[str, ...]:
        """The names of its nodes, in the order of the file."""
        return tuple(self.graph)

    @property
    def rules(self) -> dict[str, Expression]:
        """Each node's rule, as a boolean.py expression. A probabilistic node has more in `graph`."""
        return {node: attributes["rule"] for node, attributes in self.graph.nodes(data=True)}

    @property
    def stored(self) -> Stored:
        """The starts, variants, rates and read-outs that the file holds beside the rules."""
        return stored_in(self.graph)

    def label(self, node: str) -> str:
        """Return the name that a node is shown by: in SBML, its name if that is unique, else its id.

        Parameters
        ----------
        node : str
            Its id or its label.

        Returns
        -------
        str
        """
        return label_of(self.graph, node)

    def fix(self, values: Mapping[str, int], *, propagate: bool = False) -> Model:
        """Knock nodes out (0) or over-express them (1): put the values in, and drop the nodes.

        Parameters
        ----------
        values : mapping
            0 or 1 for each node, or a level for a Booleanized species.
        propagate : bool
            Go on to fix each node whose rule becomes constant.

        Returns
        -------
        Model

        Examples
        --------
        >>> from bnrobust import loads
        >>> model = loads("A, B & C \\n B, A \\n D, A | B")
        >>> list(model.fix({"B": 0}).graph), model.fix({"C": 0, "D": 1}).name
        (['A', 'D', 'C'], 'model with C = 0, D = 1')
        """
        return self._fixed(list(values.items()), propagate)

    def _fixed(self, levels: Sequence[tuple[str, int]], propagate: bool) -> Model:
        """Fix nodes at these levels, and warn of a species that is left half fixed."""
        names = NodeNames(self.graph)
        fixed: dict[str, int] = {}
        for name, level in levels:
            for node, value in names.at_level(name, level).items():
                if fixed.setdefault(node, value) != value:
                    raise ModelError(f"{quoted(self.label(node))} is fixed at both 0 and 1")
        graph = self.graph.copy()
        for node, value in fixed.items():
            if free := [self.label(one) for one in names.implied(node, value) if one not in fixed]:
                notice = Notice(
                    f"{self.label(node)} = {value} leaves {listing(free)} free to contradict it. "
                    "Fix the species at a level, or those variables too."
                )
                graph.graph["warnings"] = [*graph.graph.get("warnings", ()), notice]
                warn(notice)
        changes = [f"{self.label(node)} = {value}" for node, value in fixed.items()]
        told = [f"{self._shown(name)} = {int(level)}" for name, level in dict(levels).items()]
        return self._edited(graph, editing.fix_nodes(graph, fixed), changes, told, propagate)

    def fix_edge(
        self, regulator: str, target: str, value: int, *, propagate: bool = False
    ) -> Model:
        """Put a value in place of `regulator` in the rule of `target` alone.

        Parameters
        ----------
        regulator : str
        target : str
        value : int
            0 or 1, or a level for a Booleanized species.
        propagate : bool
            Go on to fix each node whose rule becomes constant.

        Returns
        -------
        Model
        """
        names = NodeNames(self.graph)
        held = names.at_level(regulator, value)
        targets = [
            node
            for node in names.resolve_all(target)
            if any(self.graph.has_edge(one, node) for one in held)
        ]
        source, sink = self._shown(regulator), self._shown(target)
        if not targets:
            raise ModelError(f"{quoted(source)} does not regulate {quoted(sink)}")
        graph = self.graph.copy()
        for node in targets:
            editing.hold_regulators(graph, node, held)
        change = f"{source} = {int(value)} in the rule of {sink}"
        return self._edited(
            graph, targets, [change], [f"{source} = {int(value)} in {sink}"], propagate
        )

    def replace_rule(
        self, node: str, rule: str | Expression | int, *, propagate: bool = False
    ) -> Model:
        """Give a node another rule, over the nodes that the model has.

        Parameters
        ----------
        node : str
            Its id or its label.
        rule : str, boolean.py expression or int
            In the syntax of the files. It may compare levels, as in `Dose>=1`.
        propagate : bool
            Go on to fix each node whose rule becomes constant.

        Returns
        -------
        Model
        """
        names = NodeNames(self.graph)
        node = names.resolve(node)
        graph = self.graph.copy()
        editing.replace_rule(graph, node, rule, names)
        told = f"{self.label(node)} = ({format_rule(graph.nodes[node]['rule'], self.label, 40)})"
        return self._edited(graph, [node], [f"new rule for {self.label(node)}"], [told], propagate)

    def variant(self, text: str, *, propagate: bool = False) -> Model:
        """Make several changes, written as on the command line, with an optional name before them.

        Parameters
        ----------
        text : str
            The name of a stored variant, or changes with commas between them. A dose, as in
            "ERK=0@0.6", and a factor on rates, as in "ERK up*0.1", count only in the fates.
        propagate : bool
            Go on to fix each node whose rule becomes constant.

        Returns
        -------
        Model

        Examples
        --------
        >>> from bnrobust import load
        >>> load("faure2006").variant("leaky: Rb=0, CycB->E2F=0, CycE=E2F & !p27").changes
        ('new rule for CycE', 'CycB = 0 in the rule of E2F', 'Rb = 0')
        """
        name, changes = parse_variant(text, NodeNames(self.graph), self.stored)
        changed = apply_changes(self, changes, propagate)
        return changed if name is None else replace(changed, name=name)

    def _shown(self, name: str) -> str:
        return self.label(name) if name in self.graph else name

    def _edited(
        self,
        graph: Network,
        touched: list[str],
        changes: list[str],
        told: list[str],
        propagate: bool,
    ) -> Model:
        """Return the model with an edited graph, and with its changes noted in full and in its name."""
        if propagate:
            followed = editing.propagate_constants(graph, touched, self.graph)
            changes += [
                f"{self.label(node)} = {value} (follows)" for node, value in followed.items()
            ]
            told[-1:] = [f"{last} (propagated)" if followed else last for last in told[-1:]]
        if not graph:
            state = ", ".join(
                f"{label} = {value}" for label, value in graph.graph["fixed"].values()
            )
            raise ModelError(
                f"that fixes every node, so there are no dynamics left. The state is {state}",
                self.file,
            )
        graph.graph["loaded_inputs"] = loaded_inputs(self.graph)
        joint = ", " if self.changes and " with " in self.name else " with "
        name = self.name + joint * bool(told) + listing(told, 5)
        return replace(
            self, graph=graph, name=name, changes=(*self.changes, *changes), _content=None
        )

    def dumps(self, format: str = "bnet", *, use_labels: bool = False) -> str:
        """Return the model as the text of a `bnet`, `boolnet` or `sbml` file.

        Parameters
        ----------
        format : {"bnet", "boolnet", "sbml"}
        use_labels : bool
            Write SBML species under their names, and not their ids.

        Returns
        -------
        str
        """
        return write_network(self.graph, format, use_labels)[0]

    def save(
        self, path: str | os.PathLike[str], format: str | None = None, *, use_labels: bool = False
    ) -> dict[str, str]:
        """Write the model, and return the new name of each node that had to be renamed.

        Parameters
        ----------
        path : str or path
        format : {"bnet", "boolnet", "sbml"}, optional
            By default the extension tells.
        use_labels : bool
            Write SBML species under their names, and not their ids.

        Returns
        -------
        dict
        """
        with errors_in(self.file):
            text, renamed = write_network(self.graph, format or format_for(Path(path)), use_labels)
        write_whole(path, text)
        return renamed

    def __repr__(self) -> str:
        edges = self.graph.number_of_edges()
        return f"<Model {self.name!r} ({self.format}): {len(self.graph)} nodes, {edges} edges>"

    def _repr_html_(self) -> str | None:
        return display.fragment("model", self)


def apply_changes(model: Model, given: Sequence[Treatment | str], propagate: bool) -> Model:
    """Apply new rules first and fixed nodes last, so that each change can name any node.

    A text stands for the changes of a variant.
    """
    every: list[Treatment] = []
    for one in given:
        names = NodeNames(model.graph)
        every += parse_variant(one, names, model.stored)[1] if isinstance(one, str) else [one]
    changes, partial = lasting_and_partial(every)
    for node, value, _ in changes:
        if isinstance(value, str):
            model = model.replace_rule(node, value, propagate=propagate)
    levels = []
    for node, value, target in changes:
        if isinstance(value, int) and target is not None:
            model = model.fix_edge(node, target, value, propagate=propagate)
        elif isinstance(value, int):
            levels.append((node, value))
    return reduce(_treated, partial, model._fixed(levels, propagate) if levels else model)


def _treated(model: Model, treatment: Dosed | Factor) -> Model:
    """Note a partial change for the fates. The rules stay as they are."""
    if isinstance(treatment, Factor):
        NodeNames(model.graph).resolve_all(treatment.node)
        sides = {" up": treatment.up, " down": treatment.down}
        sides = {"": treatment.up} if treatment.up == treatment.down else sides
        shown = model._shown(treatment.node)
        told = ", ".join(f"{shown}{side}*{x:g}" for side, x in sides.items() if x != 1 or not side)
    else:
        whole = apply_changes(replace(model, name="", changes=()), treatment.changes, False)
        told = f"{whole.name.removeprefix(' with ')} @ {treatment.dose:g}"
    graph = model.graph.copy()
    graph.graph["treatments"] = (*graph.graph.get("treatments", ()), treatment)
    return model._edited(graph, [], [told + IN_THE_FATES_ONLY], [told], False)
