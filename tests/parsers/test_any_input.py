"""Any text or bytes give a model or a ModelError, and nothing else."""

import os
import re

from hypothesis import given, settings
from hypothesis import strategies as st

import bnrobust
from tests.parsers.test_ginsim import GINML
from tests.parsers.test_maboss import BND, CFG
from tests.parsers.test_text_formats import FILES
from tests.samples import PROBABILISTIC, apply, sbml, transition, zipped

SBML = sbml(
    {"a": 'qual:maxLevel="2"', "x": 'qual:name="X"'},
    transition(
        "x",
        [(1, apply("and", apply("geq", apply("plus", "a", 1), "t"), apply("not", "x")))],
        inputs=[("a", 'qual:id="t" qual:thresholdLevel="1"')],
    ),
)
PIECES = [
    *"ab01(),;\t\n\"'!&|^~=*#$:[]<>-. ",
    "maj(",
    "sumgt(",
    "not ",
    " AND ",
    "->",
    "=>",
    ".v 2",
    ".n 1 ",
    ".l 1 ",
]
PIECES += ["targets, factors", "0.5", "1e999", "nan", "²", "\0", "\ud800", "(t+1)", "9" * 5000]
PIECES += [*"{}?@+/", "Node a {", "logic = ", "/*", "1 - "]
MATHML = [
    "<apply>",
    "</apply>",
    "<ci>a</ci>",
    "<cn>-1e308</cn>",
    "<cn>0</cn>",
    "<piecewise/>",
    "<infinity/>",
    "<cn/>",
]
OPERATORS = [
    "power",
    "root",
    "log",
    "factorial",
    "divide",
    "rem",
    "quotient",
    "ln",
    "arccoth",
    "minus",
    "max",
    "eq",
    "xor",
    "floor",
    "times",
]
FORMATS = st.sampled_from([None, None, None, "sbml", "ginsim", "maboss", *FILES])


def tries(count):
    """Take so many examples in CI, and a tenth of them otherwise."""
    return settings(max_examples=count if os.environ.get("BNROBUST_REQUIRE_ALL") else count // 10)


def model_or_model_error(content, format=None, cfg=CFG):
    try:
        report = bnrobust.analyze(bnrobust.loads(content, format, booleanize=True, cfg=cfg))
    except bnrobust.ModelError as error:
        message = str(error)
    else:
        assert len(report.derrida.values) == len(report.nodes) + 1
        message = report.to_json()
    assert message
    assert message.replace("\n", "").isprintable()


@tries(500)
@given(st.binary() | st.text(), FORMATS)
def test_arbitrary_content(content, format):
    model_or_model_error(content, format)


@tries(2000)
@given(st.lists(st.sampled_from(PIECES), max_size=25), FORMATS)
def test_soup_of_tokens(pieces, format):
    model_or_model_error("".join(pieces), format)


@tries(2000)
@given(st.sampled_from([*FILES.values(), PROBABILISTIC, SBML, GINML, BND]), st.data())
def test_damaged_files(text, data):
    tokens = re.findall(r"<[^>]*?/>|[\w:]+|.", text, re.DOTALL)
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(tokens) - 1))
        tokens[place] = data.draw(st.sampled_from(["", *PIECES, *MATHML, *tokens]))
    model_or_model_error("".join(tokens))


@tries(1000)
@given(
    st.recursive(
        st.sampled_from(
            ["a", "x", 0, -1, 0.5, 200, 1e308, "<infinity/>", "<notanumber/>", "<true/>"]
        ),
        lambda inner: st.builds(
            lambda head, rest: apply(head, *rest),
            st.sampled_from(OPERATORS),
            st.lists(inner, min_size=1, max_size=2),
        ),
        max_leaves=8,
    )
)
def test_arbitrary_arithmetic(operand):
    model_or_model_error(
        sbml({"a": 'qual:maxLevel="2"', "x": ""}, transition("x", [(1, apply("gt", operand, 0))]))
    )


@tries(500)
@given(st.lists(st.sampled_from([*PIECES, "$u", "$u = "]), max_size=12))
def test_any_cfg(pieces):
    model_or_model_error(BND, cfg="".join(pieces))


@tries(1500)
@given(st.sampled_from([{"GINsim-data/regulatoryGraph.ginml": GINML}, {"m.bnd": BND}]), st.data())
def test_damaged_archives(members, data):
    archive = bytearray(zipped(members))
    for _ in range(data.draw(st.integers(1, 3))):
        archive[data.draw(st.integers(4, len(archive) - 1))] = data.draw(st.integers(0, 255))
    model_or_model_error(bytes(archive))
