"""Write SBML Level 3 Version 1 with the qual package."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from boolean import AND, NOT, OR, Expression, Symbol

from ...errors import ModelError, printable, quoted
from ...names import UniqueNames
from ...network import Network, label_of, stored_in
from ...rules.expansion import expand
from ...rules.expressions import XOR, AtLeast, is_constant, literal_count, names_in, walk
from ...stored import INITIAL
from ...writing import refuse_probabilities, writable_rules

if TYPE_CHECKING:
    from lxml.etree import _Element

_CORE = "http://www.sbml.org/sbml/level3/version1/core"
_QUAL = "http://www.sbml.org/sbml/level3/version1/qual/version1"
_MATHML = "http://www.w3.org/1998/Math/MathML"
_LONGEST_EXPANSION = 20_000
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(text: str) -> str:
    """Return the text, with the characters that XML cannot hold spelled out."""
    return _NOT_XML.sub(lambda found: printable(found[0]), text)


def write(network: Network, names: Mapping[str, str]) -> str:
    """Write SBML-qual with one species and one transition for each node."""
    from lxml import etree

    refuse_probabilities(network, "SBML-qual")
    ids = UniqueNames(names.values())
    compartment = ids.claim("cell")
    namespaces = {None: _CORE, "qual": _QUAL}
    root = etree.Element(f"{{{_CORE}}}sbml", level="3", version="1", nsmap=namespaces)  # type: ignore[arg-type]
    root.set(f"{{{_QUAL}}}required", "true")
    model = etree.SubElement(root, f"{{{_CORE}}}model", id=ids.claim("model"))
    if "name" in network.graph:
        model.set("name", xml_text(network.graph["name"]))
    compartments = etree.SubElement(model, f"{{{_CORE}}}listOfCompartments")
    etree.SubElement(compartments, f"{{{_CORE}}}compartment", id=compartment, constant="true")
    species = _qual(model, "listOfQualitativeSpecies")
    transitions = _qual(model, "listOfTransitions")
    start: Mapping[str, float] = stored_in(network).starts.get(INITIAL, {})
    for node in network:
        id, name = names[node], xml_text(label_of(network, node))
        initial = {"initialLevel": f"{start[node]:.0f}"} if start.get(node) in (0, 1) else {}
        _qual(
            species,
            "qualitativeSpecies",
            id=id,
            name=name,
            compartment=compartment,
            constant="false",
            maxLevel="1",
            **initial,
        )
        rule = _portable_rule(network, node)
        _add_transition(_qual(transitions, "transition", id=ids.claim(f"tr_{id}")), id, rule, names)
    body = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'


def _portable_rule(network: Network, node: str) -> Expression:
    """Spell out sums, and XOR if that is short. R's BoolNet reads XOR as AND, and bioLQM refuses it."""
    ((_, rule),) = writable_rules(network, node, (AtLeast,))
    if not any(isinstance(part, XOR) for part in walk(rule)):
        return rule
    with suppress(ModelError):
        plain = expand(rule, (XOR,))
        if literal_count(plain) <= max(_LONGEST_EXPANSION, 4 * literal_count(rule)):
            return plain
    warnings.warn(
        f"The rule of {quoted(label_of(network, node))} is too long to write without <xor/>, "
        "which R's BoolNet misreads and bioLQM refuses.",
        stacklevel=2,
    )
    return rule


def _qual(parent: _Element, tag: str, **attributes: str) -> _Element:
    qualified = {f"{{{_QUAL}}}{key}": value for key, value in attributes.items()}
    child = parent.makeelement(f"{{{_QUAL}}}{tag}", qualified)
    parent.append(child)
    return child


def _add_transition(
    transition: _Element, id: str, rule: Expression, names: Mapping[str, str]
) -> None:
    if regulators := names_in(walk(rule)):
        inputs = _qual(transition, "listOfInputs")
        for regulator in regulators:
            _qual(inputs, "input", qualitativeSpecies=names[regulator], transitionEffect="none")
    outputs = _qual(transition, "listOfOutputs")
    _qual(outputs, "output", qualitativeSpecies=id, transitionEffect="assignmentLevel")
    terms = _qual(transition, "listOfFunctionTerms")
    _qual(terms, "defaultTerm", resultLevel="1" if is_constant(rule) and rule else "0")
    if not is_constant(rule):
        _add_math(_qual(terms, "functionTerm", resultLevel="1"), rule, names)


def _add_math(term: _Element, rule: Expression, names: Mapping[str, str]) -> None:
    """Write a rule as MathML, without recursion, as rules can be deep."""
    from lxml.etree import SubElement

    prefix = f"{{{_MATHML}}}"
    pending = [(SubElement(term, prefix + "math", nsmap={None: _MATHML}), rule)]  # type: ignore[dict-item]
    while pending:
        parent, part = pending.pop()
        apply = SubElement(parent, prefix + "apply")
        symbol = part.args[0] if isinstance(part, NOT) else part
        if isinstance(symbol, Symbol):
            SubElement(apply, prefix + "eq")
            SubElement(apply, prefix + "ci").text = names[symbol.obj]
            SubElement(apply, prefix + "cn", type="integer").text = str(int(symbol is part))
        else:
            tag = next(
                (
                    t
                    for kind, t in ((AND, "and"), (OR, "or"), (NOT, "not"))
                    if isinstance(part, kind)
                ),
                "xor",
            )
            SubElement(apply, prefix + tag)
            pending += ((apply, operand) for operand in reversed(part.args))
