"""Plain equations, `A = B AND NOT C`, as Cell Collective exports them and papers print them."""

from __future__ import annotations

import re

from ..errors import ModelError, quoted
from ..network import Network, NetworkBuilder
from ..rules.syntax import TIME_DELAYED, in_quotes
from ..source import Format, Source
from ..text.statements import add_rules, target_name, without_heading, without_title

_EQUATION = re.compile(r'("[^"]*"|[^=,&|!]{1,300}?)\s?(?::?=(?!=)|<-|←)(.*)')
_WITH_COLON = re.compile(r'("[^"]*"|[^\s:=,;&|!$]{1,300}) ?:(?=\s|[^,;\t]*$)([^=]*)$')
_TIME = r"(?:\(\s*t\s*{0}\)|\[\s*t\s*{0}\]|_\{{\s*t\s*{0}\}})"
_TIME_OF_TARGET = re.compile(_TIME.format(r"(?:\+\s*(\d{1,9})\s*)?") + r"\s*$")
_AFTER_A_NAME = r"(?<=[^\s(&|!~^])"
_NOW = re.compile(_AFTER_A_NAME + _TIME.format(""))
_A_STEP_AGO = re.compile(_AFTER_A_NAME + _TIME.format(r"-\s*1\s*"))


_BRACKETED = re.compile(r"[^=&|!]+ = +(?:NOT +)?\( [^&|!\"]*")
"""Cell Collective puts every name in brackets with spaces inside, and a name may have spaces too."""
_WORD = r"(?!(?i:and|or|not|xor)\s)[^\s()]+"
_SPACED_NAME = re.compile(rf"(?:(?<=\( )|(?<=AND )|(?<=OR )|(?<=NOT )){_WORD}(?: {_WORD})+(?= )")


def _quoted(name: re.Match[str]) -> str:
    return in_quotes(name[0])


def _statement(source: Source) -> re.Pattern[str]:
    """Choose the pattern of a rule. A colon assigns only in a file of such lines, and not in a title."""
    return max((_EQUATION, _WITH_COLON), key=lambda pattern: source.share_of_lines(pattern.match))


def detect(source: Source) -> float:
    return source.share_of_lines(_statement(source).match)


def read(source: Source) -> Network:
    """Read one equation a line."""
    builder = NetworkBuilder()
    statement = _statement(source)
    rules = []
    is_bracketed = source.share_of_lines(_BRACKETED.fullmatch) == 1
    for line in without_title(source.lines, statement.match, builder):
        with builder.reading(line.number):
            equation = statement.match(line.text)
            if equation is None:
                raise ModelError(f"expected 'target = rule', but found {quoted(line.text)}")
            target, rule = _without_time(*equation.groups())
            rules.append((line.number, target_name(target, spaces=is_bracketed), rule))
    if is_bracketed:
        rules = [
            (number, target, _SPACED_NAME.sub(_quoted, rule)) for number, target, rule in rules
        ]
    add_rules(builder, without_heading(_without_primes(rules), builder))
    return builder.finish()


def _without_time(target: str, rule: str) -> tuple[str, str]:
    """Take the times out of `A(t+1) = B(t)` or `A(t) = B(t-1)`, which are both one step."""
    time = _TIME_OF_TARGET.search(target)
    if time is None:
        return target, rule
    ahead = int(next(filter(None, time.groups()), 0))
    if ahead > 1:
        raise ModelError(f"{quoted(target)} refers to time: {TIME_DELAYED}")
    return target[: time.start()], (_NOW if ahead else _A_STEP_AGO).sub("", rule)


def _without_primes(rules: list[tuple[int, str, str]]) -> list[tuple[int, str, str]]:
    """Drop the primes where every target has one, as in `A' = B`, since they mark the next state."""
    if all(len(target) > 1 and target[-1] in "'’′" for _, target, _ in rules):
        return [(line, target[:-1], rule) for line, target, rule in rules]
    return rules


FORMAT = Format("equations", detect, read)
