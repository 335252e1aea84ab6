"""BoolNet: a target, its rule and optionally a probability on each line."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from boolean import Expression

from ..errors import ModelError, quoted
from ..names import apply_legend, legend
from ..network import (
    Network,
    NetworkBuilder,
    alternatives_of,
    check_node_count,
    has_probabilistic_rules,
    rule_attributes,
)
from ..rules.algebra import AND
from ..rules.expressions import XOR, AtLeast, names_in, reapplied, substitute, walk
from ..rules.printing import format_rule
from ..rules.syntax import RuleParser, in_quotes, unquoted
from ..source import Format, Source
from ..text.columns import cells_as_written, choose_separator, parse_probability, split_columns
from ..text.lines import Line
from ..text.statements import target_name, without_heading, without_title
from ..writing import writable_rules

_HEADINGS = (
    re.compile("targets?|nodes?|genes?", re.IGNORECASE),
    re.compile("factors?|functions?|rules?", re.IGNORECASE),
    re.compile("probabilit(y|ies)", re.IGNORECASE),
)
_RULE_START = re.compile(r'("[^"]*"|[^\s,]+?) *[,;\t]\s*\S')
_DELAY_OF_ONE = re.compile(r"(?<=\w)\s?\[\s*-\s*1\s*\]")
_NAME_WITH_SPACES = re.compile(r"(?!.*\b(?i:and|x?or|not)\b)[^\W\d][\w/+-]*( \(?\w[\w/+-]*\)?)+")
_SUM_TOLERANCE = Fraction(1, 1000)
_TWO_RULES = (
    "Keep one of them, or for a probabilistic network, which is how BoolNet would read this, "
    "add a probabilities column"
)


class _Row(NamedTuple):
    line: int
    target: str
    rule: str
    probability: str


class _Header(NamedTuple):
    place: int
    separator: str
    width: int
    columns: list[int]
    """Where the target, the rule and any probability stand."""


def detect(source: Source) -> float:
    return 1.0 if _find_header(source.lines) else source.share_of_lines(_RULE_START.match)


def read(source: Source) -> Network:
    """Read a table of targets and rules, with or without a header and probabilities."""
    builder = NetworkBuilder()
    if header := _find_header(source.lines):
        if "level" in map(
            str.lower, split_columns(source.lines[header.place].text, header.separator)
        ):
            cause = "a table with a Level column is in the format tabularqual"
            raise ModelError(cause, line=source.lines[header.place].number)
        body = source.lines[header.place + 1 :]
    else:
        body = list(without_title(source.lines, _RULE_START.match, builder))
    check_node_count(len(body))
    separator = choose_separator(body) or ","
    if header:
        header = _past_row_names(header, body)
    rows = []
    for line in body:
        with builder.reading(line.number):
            if header and line.text.lower() == source.lines[header.place].text.lower():
                raise ModelError("a second header; a file holds one model")
            rows.append(_split_row(line, separator, header))
    probabilistic = any(row.probability for row in rows) or (header and len(header.columns) == 3)
    if not header and not probabilistic:
        rows = rows[len(rows) - len(without_heading([row[:3] for row in rows], builder)) :]
    targets = {row.target for row in rows}
    rows = [row._replace(rule=_rule_text(row.rule, targets)) for row in rows]
    parser = RuleParser(targets)
    if probabilistic:
        _add_alternatives(builder, parser, rows)
    else:
        for row in rows:
            with builder.reading(row.line, row.target):
                rule = parser.parse(row.rule, words_first=False)
                builder.add_rule(row.target, rule, row.line, _TWO_RULES)
    network = builder.finish()
    for line in source.lines[: header.place + 1] if header else ():
        if _is_rule_of(network, line, separator):
            cause = "this looks like a rule, but stands in or above the header; move it below one"
            raise ModelError(cause, line=line.number)
    apply_legend(network, source.text)
    if parser.saw_function:
        network.graph["warnings"] += _repetition_warnings(network)
    network.graph["format"] = "boolnet" if probabilistic or parser.saw_function else "bnet"
    return network


def _find_header(lines: Sequence[Line]) -> _Header | None:
    for place, line in enumerate(lines[:50]):
        if len(line.text) < 200 and _HEADINGS[1].search(line.text):
            separator = choose_separator([line]) or ","
            cells = split_columns(line.text, separator)
            found = [[i for i, cell in enumerate(cells) if h.fullmatch(cell)] for h in _HEADINGS]
            if found[0] and found[1]:
                return _Header(
                    place, separator, len(cells), [places[0] for places in found if places]
                )
    return None


def _past_row_names(header: _Header, body: Sequence[Line]) -> _Header:
    """Move the columns past the number or target that R's write.table puts first, under no heading."""
    rows = (split_columns(line.text, header.separator) for line in body)
    if body and all(
        len(cells) == header.width + 1 and (cells[0].isdigit() or cells[0] == cells[1])
        for cells in rows
    ):
        columns = [column + 1 for column in header.columns]
        if not re.fullmatch(r"[\d.]+", split_columns(body[0].text, header.separator)[1]):
            rules = (split_columns(line.text, header.separator)[columns[1]] for line in body)
            if not all(re.fullmatch(r"[\d.]+", rule) for rule in rules):
                return header._replace(width=header.width + 1, columns=columns)
    return header


def _rule_text(cell: str, targets: Collection[str]) -> str:
    """Return a cell's rule. Quotes around the whole cell are a spreadsheet's, unless they hold one name."""
    text = unquoted(cell).strip()
    if text != cell and (text in targets or _NAME_WITH_SPACES.fullmatch(text)):
        return in_quotes(text)
    # In BoolNet a delay of one step is the current state.
    return _DELAY_OF_ONE.sub("", text) if "[" in text else text


def _split_row(line: Line, separator: str, header: _Header | None = None) -> _Row:
    """Split a line into its target, its rule and any probability."""
    if header and header.columns != list(range(header.width)):
        # A spreadsheet with notes, or with its columns in another order.
        every = cells_as_written(line.text, header.separator, keep_empty=True) + [""] * header.width
        target, *cells = [every[column] for column in header.columns]
    else:
        target, *cells = cells_as_written(line.text, separator)
    if not cells:
        raise ModelError(f"expected a target, a comma and a rule, but found {quoted(line.text)}")
    rule, *rest = cells
    probability = separator.join(map(unquoted, rest))
    if not (header and len(header.columns) == 3) and not re.fullmatch(r"[-+.,/%e\d]*", probability):
        raise ModelError(
            f"the rule of {quoted(target)} is followed by {quoted(probability)}, "
            "which is not a probability. Is an operator or a bracket missing?"
        )
    return _Row(line.number, target_name(target, spaces=True), rule, probability)


def _add_alternatives(builder: NetworkBuilder, parser: RuleParser, rows: Sequence[_Row]) -> None:
    """Give each target its rules, with their probabilities."""
    by_target: dict[str, list[_Row]] = {}
    for row in rows:
        by_target.setdefault(row.target, []).append(row)
    for target, own in by_target.items():
        rules, given = [], []
        for row in own:
            with builder.reading(row.line, target):
                if row.probability:
                    given.append(parse_probability(row.probability, "probability"))
                rules.append(parser.parse(row.rule, words_first=False))
        builder.add_inputs([target])
        if len(rules) == len(own):
            with builder.reading(own[0].line, target):
                pairs = tuple(zip(_probabilities(own, given, builder), rules, strict=True))
                builder.nodes[target] = rule_attributes(pairs) | {"line": own[0].line}


def _probabilities(
    rows: Sequence[_Row], given: Sequence[Fraction], builder: NetworkBuilder
) -> list[Fraction]:
    """Check that a target's probabilities add up to 1. Where none is given, all get the same."""
    target = quoted(rows[0].target)
    lines = f"line{'s' * (len(rows) > 1)} {', '.join(str(row.line) for row in rows[:10])}"
    if not given:
        if len(rows) > 1:
            builder.warnings.append(
                f"The rules of {target} have no probabilities: each gets the same."
            )
        return [Fraction(1, len(rows))] * len(rows)
    if len(given) < len(rows):
        raise ModelError(f"only some of its alternatives have a probability ({lines})")
    total = sum(given, Fraction())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise ModelError(f"its probabilities add up to {float(total):g}, not 1 ({lines})")
    if abs(total - 1) > 1e-9:
        builder.warnings.append(
            f"The probabilities of {target} add up to {float(total):.9g}, and were scaled to 1."
        )
    return [probability / total for probability in given]


def _is_rule_of(network: Network, line: Line, separator: str) -> bool:
    """Tell whether a line above the header is a misplaced rule rather than a title."""
    try:
        row = _split_row(line, separator)
        names = names_in(walk(RuleParser().parse(unquoted(row.rule))))
    except ModelError:
        return False
    return all(name in network for name in names or [row.target])


def _repetition_warnings(network: Network) -> list[str]:
    return [
        f"The rule of {quoted(node)} repeats an operand of a sum or majority. It is counted each "
        "time, as BoolNet's manual says, whereas R's BoolNet counts it once."
        for node, attributes in network.nodes(data=True)
        if any(
            isinstance(part, AtLeast) and len(set(map(_spelling, part.args))) < len(part.args)
            for _, rule in alternatives_of(attributes)
            for part in walk(rule)
        )
    ]


def _spelling(operand: Expression) -> str:
    return format_rule(operand, width=10_000)


def _without_repeats(part: Expression, operands: Sequence[Expression]) -> Expression:
    """Write a sum's second `a` as `a & a`, since R's BoolNet drops a repeated operand."""
    if not isinstance(part, AtLeast):
        return reapplied(part, operands)
    distinct: dict[str, Expression] = {}
    for operand in operands:
        spelling, copies = operand, 1
        while format_rule(spelling) in distinct:
            copies += 1
            spelling = AND(*[operand] * copies)
        distinct[format_rule(spelling)] = spelling
    return reapplied(part, list(distinct.values()))


def write(
    network: Network, names: Mapping[str, str], lacking: tuple[type[Expression], ...] = (XOR,)
) -> str:
    probabilistic = has_probabilistic_rules(network)
    lines = ["targets, factors, probabilities" if probabilistic else "targets, factors"]
    for node in network:
        for probability, rule in writable_rules(network, node, lacking):
            if AtLeast not in lacking:
                rule = substitute(rule, {}, _without_repeats)
            line = f"{names[node]}, {format_rule(rule, names.__getitem__)}"
            lines.append(f"{line}, {float(probability)!r}" if probabilistic else line)
    return "\n".join([*lines, *legend(network, names), ""])


FORMAT = Format("boolnet", detect, read, write, (".boolnet", ".bn", ".txt"))
