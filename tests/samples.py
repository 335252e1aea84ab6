"""Small models that many tests share, and ways to look at what was read."""

import io
import zipfile
from xml.sax.saxutils import quoteattr

import pytest

import bnrobust
from tests import oracle

PROBABILISTIC = "a, b & c, 0.7\na, !a, 0.3\nb, a | c, 1\nc, a, 0.5\nc, b, 0.5\n"
AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "$x$",
    'a"b',
    "=1+1",
    "[red]x[/red]",
    "e\x1b[31m",
    "$\\bad$",
]


def logic(model):
    """Each node's outputs over all states, which no spelling changes."""
    names = sorted(model.graph)

    def outputs(rule):
        return [int(bool(rule(**state))) for state in oracle.states(names)]

    return {name: outputs(model.graph.nodes[name]["rule"]) for name in names}


def logic_of(**functions):
    names = sorted(functions)
    return {name: [int(bool(functions[name](**s))) for s in oracle.states(names)] for name in names}


def refusal(content, **options):
    with pytest.raises(bnrobust.ModelError) as raised:
        bnrobust.analyze(bnrobust.loads(content, **options))
    return raised.value


def awkward_model():
    """A ring of nodes whose labels are markup, formulas and control codes."""
    model = bnrobust.loads("\n".join(f"n{i}, n{(i + 1) % 7} & !n{(i + 2) % 7}" for i in range(7)))
    for node, label in zip(model.graph, AWKWARD_NAMES, strict=True):
        model.graph.nodes[node]["label"] = label
    return model


def sbml(species, transitions="", extra=""):
    """`species` maps an id to its further attributes."""
    declared = "\n".join(
        f'<qual:qualitativeSpecies qual:id="{id}" qual:compartment="c" qual:constant="false" {more}/>'
        for id, more in species.items()
    )
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1" qual:required="true"
 xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"><model id="m">{extra}
<listOfCompartments><compartment id="c" constant="true"/></listOfCompartments>
<qual:listOfQualitativeSpecies>{declared}</qual:listOfQualitativeSpecies>
<qual:listOfTransitions>{transitions}</qual:listOfTransitions></model></sbml>"""


def transition(output, terms=(), default=0, inputs=()):
    """`terms` are (level, MathML) pairs, and `inputs` (species, further attributes) pairs."""
    listed = "".join(
        f'<qual:input qual:qualitativeSpecies={quoteattr(id)} qual:transitionEffect="none" {more}/>'
        for id, more in inputs
    )
    body = "" if default is None else f'<qual:defaultTerm qual:resultLevel="{default}"/>'
    body += "".join(
        f'<qual:functionTerm qual:resultLevel="{level}">\n'
        f'<math xmlns="http://www.w3.org/1998/Math/MathML">{math}</math></qual:functionTerm>'
        for level, math in terms
    )
    return (
        f"<qual:transition>{f'<qual:listOfInputs>{listed}</qual:listOfInputs>' * bool(listed)}"
        f'<qual:listOfOutputs><qual:output qual:qualitativeSpecies="{output}" '
        'qual:transitionEffect="assignmentLevel"/></qual:listOfOutputs>'
        f"<qual:listOfFunctionTerms>{body}</qual:listOfFunctionTerms></qual:transition>"
    )


def function_definition(id, parameters, body):
    bound = "".join(f"<bvar><ci>{name}</ci></bvar>" for name in parameters)
    return (
        f'<listOfFunctionDefinitions><functionDefinition id="{id}"><math><lambda>{bound}{body}'
        "</lambda></math></functionDefinition></listOfFunctionDefinitions>"
    )


def apply(operator, *operands):
    def markup(operand):
        if not isinstance(operand, str):
            return f"<cn>{operand}</cn>"
        return operand if operand.startswith("<") else f"<ci> {operand} </ci>"

    return f"<apply><{operator}/>{''.join(map(markup, operands))}</apply>"


def ginml(nodes, edges):
    """`nodes` maps an id and its further attributes to its content. Edges are (from, to, more)."""
    body = "".join(f"<node id={head}>{content}</node>\n" for head, content in nodes.items())
    body += "".join(f'<edge from="{a}" to="{b}" {more}/>\n' for a, b, more in edges)
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE gxl SYSTEM "http://ginsim.org/GINML_2_2.dtd">\n'
        f'<gxl><graph id="default" class="regulatory">\n{body}</graph></gxl>'
    )


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
