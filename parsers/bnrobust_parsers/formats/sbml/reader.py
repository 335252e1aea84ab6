"""Read the species and transitions of an SBML-qual model."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from boolean import Expression

from ...errors import ModelError, listing, quoted
from ...multi_valued import (
    add_labels,
    conflict_of,
    encode,
    held_constants,
    initial_levels,
    level_attribute,
    nodes_following,
    nodes_with_terms,
    record_encoding,
)
from ...network import Network, NetworkBuilder, pass_over, store
from ...rules.arithmetic import RELATIONS
from ...rules.expressions import FALSE, TRUE, disjunction
from ...rules.levels import Level
from ...source import Source
from ...stored import Stored
from ...text.xml_tree import Element, parse_xml
from .mathml import MathReader, Value, parse_number

SPECIES_PATH = ("listOfQualitativeSpecies", "qualitativeSpecies")
_OVERLAP = "which SBML forbids. The level further from the default was taken"
_INPUTS = ("listOfInputs", "input")
_OUTPUTS = ("listOfOutputs", "output")
_TERMS = ("listOfFunctionTerms", "functionTerm")
_DEFAULT = ("listOfFunctionTerms", "defaultTerm")


@dataclass
class _Species:
    element: Element
    transitions: list[Element] = field(default_factory=list)
    """Those that set its level. One with no terms at all does not count."""
    top: int = 1
    always_off: bool = False
    """Its maxLevel is 0, which is how R's BoolNet writes a knock-out."""


def read(source: Source) -> Network:
    """Read an SBML-qual model, Booleanize its levels, and note what else the file holds."""
    model = find_model(parse_xml(source.text))
    builder = NetworkBuilder()
    species = _read_species(model, builder)
    _find_top_levels(model, species, builder)
    builder.faults.raise_any()
    builder.warnings += _held_constants(species)
    levels = encode({id: (one.top, one.element) for id, one in species.items()}, source.booleanize)
    scope: ChainMap[str, Value] = ChainMap(dict(levels), _parameters(model))
    functions = {
        definition.get("id") or "": function
        for definition in model.find_all("listOfFunctionDefinitions", "functionDefinition")
        for function in definition.descendants()
        if function.tag == "lambda"
    }
    for id, one in species.items():
        with builder.reading(one.element.line, id):
            builder.nodes |= _nodes_of(one, levels[id], levels, scope, functions)
    add_labels(builder.nodes, {id: one.element.get("name") for id, one in species.items()}, levels)
    network = builder.finish()
    if name := (model.get("name") or "").strip():
        network.graph["name"] = name
    record_encoding(network, levels)
    initial = {id: _initial_level(one.element) for id, one in species.items()}
    store(network, Stored(**initial_levels(initial, levels)))
    pass_over(network, _core_dynamics(model, species))
    network.graph["described"] = _described(model, species)
    return network


def _core_dynamics(model: Element, species: Mapping[str, _Species]) -> Iterator[str]:
    """Yield what SBML's core would do to the species, beside their transitions."""
    if events := model.find_all("listOfEvents", "event"):
        yield f"the SBML events on lines {listing((str(one.line) for one in events), 5)}"
    for group, kind in (
        ("listOfInitialAssignments", "initial assignments"),
        ("listOfRules", "rules"),
    ):
        parts = (one for parent in model.find_all(group) for one in parent.children)
        targets = (one.get("symbol") or one.get("variable") or "" for one in parts)
        if names := [quoted(one) for one in targets if one in species]:
            yield f"the SBML core's {kind} for {listing(names, 5)}"


def _described(model: Element, species: Mapping[str, _Species]) -> list[str]:
    """Return what the file says of the model beside its rules, which no writer carries over."""
    tags = {one.tag for one in model.descendants() if one.children or one.text.strip()}
    found = [
        name
        for tag, name in (("notes", "the notes"), ("annotation", "the annotations"))
        if tag in tags
    ]
    compartments = [
        one.get("id") or "" for one in model.find_all("listOfCompartments", "compartment")
    ]
    constants = [id for id, one in species.items() if one.element.get("constant") == "true"]
    signed = any(
        one.get("sign") for one in model.find_all("listOfTransitions", "transition", *_INPUTS)
    )
    if compartments and compartments != ["cell"]:
        found.append(f"the compartments {listing(map(quoted, compartments))}")
    if constants:
        found.append(f"the mark as constant of {listing(map(quoted, constants))}")
    return found + ["the declared signs"] * signed


def _initial_level(species: Element) -> int | None:
    try:
        return level_attribute(species, "initialLevel")
    except ModelError:
        return -1  # That spoils the start, and not the model.


def find_model(root: Element) -> Element:
    if root.tag != "sbml":
        raise root.error(f"this is no model file: the XML is a <{root.tag[:40]}>, not <sbml>")
    models = root.find_all("model")
    if len(models) != 1:
        raise root.error(f"the SBML holds {len(models)} <model> elements, not one")
    if models[0].find_all("listOfSubmodels", "submodel"):
        raise models[0].error("the SBML is composed of submodels; flatten it first")
    if not models[0].find_all(*SPECIES_PATH):
        raise models[0].error(
            "the SBML has no qualitative species, which the qual package provides. It is not a "
            "logical model; CaSQ can derive one from a reaction map"
        )
    return models[0]


def _read_species(model: Element, builder: NetworkBuilder) -> dict[str, _Species]:
    species: dict[str, _Species] = {}
    for element in model.find_all(*SPECIES_PATH):
        id = (element.get("id") or "").strip()
        if not id:
            builder.faults.add("a species has no id", element.line)
        elif id in species:
            first = species[id].element.line
            builder.faults.add(f"the id {quoted(id)} is already used on line {first}", element.line)
        else:
            species[id] = _Species(element)
    for transition in model.find_all("listOfTransitions", "transition"):
        with builder.reading(transition.line):
            _attach(transition, species, builder.warnings)
    return species


def _species_id(reference: Element) -> str:
    return (reference.get("qualitativeSpecies") or "").strip()


def _attach(transition: Element, species: Mapping[str, _Species], warnings: list[str]) -> None:
    """Check a transition, and give it to the species that are its outputs."""
    inputs, outputs = transition.find_all(*_INPUTS), transition.find_all(*_OUTPUTS)
    for reference in (*inputs, *outputs):
        if _species_id(reference) not in species:
            raise reference.error(
                f"the {reference.tag} {quoted(_species_id(reference))} is not a species"
            )
        if (effect := reference.get("transitionEffect")) in ("consumption", "production"):
            raise reference.error(
                f"the effect '{effect}' makes this a Petri net, not a logical model"
            )
    has_terms = transition.find_all(*_TERMS) or transition.find_all(*_DEFAULT)
    if has_terms and not outputs:
        raise transition.error("a transition has terms but no output")
    for id in map(_species_id, outputs):
        if has_terms:
            species[id].transitions.append(transition)
            if species[id].element.get("constant") == "true":
                warnings.append(f"{quoted(id)} is marked constant but has a rule, which is used.")
        elif any(_species_id(reference) != id for reference in inputs):
            warnings.append(f"{quoted(id)} lists regulators but has no terms, so it is an input.")


def _result(term: Element) -> int:
    level = level_attribute(term, "resultLevel")
    if level is None:
        raise term.error("a term has no resultLevel")
    return level


def _find_top_levels(
    model: Element, species: Mapping[str, _Species], builder: NetworkBuilder
) -> None:
    """Set each species' top level. Where maxLevel is missing, it is the highest that the file uses."""
    open_ended = set()
    for id, one in species.items():
        with builder.reading(one.element.line):
            terms = [
                t
                for each in one.transitions
                for t in each.find_all(*_TERMS) + each.find_all(*_DEFAULT)
            ]
            declared = level_attribute(one.element, "maxLevel")
            if declared is None:
                one.top = max(
                    1, level_attribute(one.element, "initialLevel") or 0, *map(_result, terms)
                )
                if not terms:
                    open_ended.add(id)
                continue
            one.top = max(declared, 1)
            one.always_off = declared == 0 and not any(map(_result, terms))
            if declared == 0 and not one.always_off:
                builder.warnings.append(f"{quoted(id)} has maxLevel 0, but a rule, which is used.")
            for term in terms:
                if _result(term) > one.top:
                    raise term.error(f"{quoted(id)} is set to {_result(term)}, above its maxLevel")
    # An input has no terms, so only what it is compared with can show its levels.
    thresholds = {
        own: level_attribute(reference, "thresholdLevel") or 0
        for reference in model.find_all("listOfTransitions", "transition", *_INPUTS)
        if open_ended and (own := reference.get("id")) and own not in species
    }
    for element in model.descendants() if open_ended else ():
        for id, level in _levels_implied_by(element, thresholds):
            if id in open_ended:
                species[id].top = max(species[id].top, level)


def _levels_implied_by(
    element: Element, thresholds: Mapping[str, int]
) -> Iterator[tuple[str, int]]:
    if element.tag == "input":
        yield _species_id(element), level_attribute(element, "thresholdLevel") or 0
    if element.tag != "apply" or not element.children or element.children[0].tag not in RELATIONS:
        return
    relation = element.children[0].tag
    for left, right in pairwise(element.children[1:]):
        for name, bound, exceeds in ((left, right, "gt"), (right, left, "lt")):
            text = bound.text.strip()
            if bound.tag == "cn" and re.fullmatch(r"[0-9]{1,2}(\.0*)?", text):
                yield name.text.strip(), int(float(text)) + (relation == exceeds)
            elif bound.tag == "ci" and text in thresholds:
                yield name.text.strip(), thresholds[text] + (relation == exceeds)


def _held_constants(species: Mapping[str, _Species]) -> list[str]:
    held = {
        id: level
        for id, one in species.items()
        if one.element.get("constant") == "true" and not (one.transitions or one.always_off)
        if (level := level_attribute(one.element, "initialLevel")) is not None
    }
    return held_constants(held, {id: species[id].element.get("name") or id for id in held})


def _parameters(model: Element) -> dict[str, Value]:
    assigned = {
        element.get("symbol") or element.get("variable")
        for group in ("listOfInitialAssignments", "listOfRules")
        for parent in model.find_all(group)
        for element in parent.children
    }
    return {
        id: {parse_number(parameter.get("value"), parameter): TRUE}
        for parameter in model.find_all("listOfParameters", "parameter")
        if (id := parameter.get("id")) and id not in assigned
        if parameter.get("value") and parameter.get("constant") != "false"
    }


def _nodes_of(
    species: _Species,
    own: Level,
    levels: Mapping[str, Level],
    scope: ChainMap[str, Value],
    functions: Mapping[str, Element],
) -> dict[str, dict[str, Any]]:
    """Return the Boolean nodes of one species, from the terms of its transitions."""
    line = (species.transitions or [species.element])[0].line
    if not species.transitions:
        return nodes_following(own, [FALSE] if species.always_off else own.variables, line)
    default, conditions = _read_terms(species.transitions, scope, functions)
    nodes = nodes_with_terms(own, default, conditions, line)
    nodes[own.nodes[0]] |= conflict_of(conditions, _OVERLAP)
    if own.top == 1:
        nodes[own.nodes[0]]["declared"] = _declared_signs(species.transitions, levels)
    return nodes


def _read_terms(
    transitions: Sequence[Element], scope: ChainMap[str, Value], functions: Mapping[str, Element]
) -> tuple[int, dict[int, Expression]]:
    """Return the default level, and the condition for each level that a term asks for."""
    defaults = {_result(term) for each in transitions for term in each.find_all(*_DEFAULT)}
    if len(defaults) != 1:
        fault = "its default terms disagree" if defaults else "it has no default term"
        raise transitions[-1].error(fault)
    conditions: dict[int, list[Expression]] = {}
    for transition in transitions:
        named_levels: dict[str, Value] = {
            id: {level: TRUE}
            for path, attribute in ((_INPUTS, "thresholdLevel"), (_OUTPUTS, "outputLevel"))
            for reference in transition.find_all(*path)
            if (id := reference.get("id")) and id not in scope
            if (level := level_attribute(reference, attribute)) is not None
        }
        reader = MathReader(scope.new_child(named_levels), functions)
        for term in transition.find_all(*_TERMS):
            maths = term.find_all("math")
            if len(maths) != 1:
                raise term.error("a function term needs one <math>")
            conditions.setdefault(_result(term), []).append(reader.condition(maths[0]))
    return defaults.pop(), {level: disjunction(parts) for level, parts in conditions.items()}


def _declared_signs(
    transitions: Sequence[Element], levels: Mapping[str, Level]
) -> dict[str, str | None]:
    declared: dict[str, str | None] = {}
    for transition in transitions:
        for reference in transition.find_all(*_INPUTS):
            id, sign = _species_id(reference), reference.get("sign")
            if levels[id].top == 1:
                # A regulator that is listed with both signs makes no claim.
                usable = sign in ("positive", "negative", "dual") and declared.get(id, sign) == sign
                declared[id] = sign if usable else None
    return declared
