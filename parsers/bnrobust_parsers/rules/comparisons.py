"""Rules that compare levels, as in `Dose>=1 & !Cro:2`."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Collection
from functools import partial

from boolean import Expression

from .expressions import names_in, substitute, walk
from .syntax import RuleParser, in_quotes, is_plain_name, unquoted

Test = Callable[[int], bool]

# With the number first, as `partial` puts it.
_TESTS = {">=": operator.le, ":": operator.le, ">": operator.lt, "<=": operator.ge}
_TESTS |= {"<": operator.gt, "==": operator.eq, "=": operator.eq, "!=": operator.ne}
_QUOTED = r'"(?:[^"]|"")+"'
_SIGNS = r'\s()&|!~^,<>=:"¬∧∨⊕⇒⇔'
_COMPARISON = re.compile(
    rf"({_QUOTED}|(?<![^{_SIGNS}])[^{_SIGNS}]++)\s*(>=|<=|==|!=|[=<>:])\s*([0-9]{{1,9}})(?![^{_SIGNS}])"
    rf"|{_QUOTED}"
)


class LevelRules:
    """Parses rules over `names`, which need no quotes even if they hold spaces or signs."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        awkward = (n for n in names if not is_plain_name(n) or re.search("[<>=:]", n))
        self._awkward = sorted((n for n in awkward if not n.isdigit()), key=len, reverse=True)

    def parse(self, text: str, meaning: Callable[[str, Test], Expression]) -> Expression:
        """Parse a rule with comparisons. `meaning` gives the condition under which a level passes a test."""
        tests: dict[str, tuple[str, Test]] = {}

        def as_one_name(found: re.Match[str]) -> str:
            if found[1] is None:
                return found[0]
            tests[found[0]] = unquoted(found[1]), partial(_TESTS[found[2]], int(found[3]))
            return in_quotes(found[0])

        if present := [re.escape(name) for name in self._awkward if name in text]:
            pattern = rf"{_QUOTED}|(?<![^{_SIGNS}])({'|'.join(present)})(?![^{_SIGNS}])"
            text = re.sub(pattern, lambda one: in_quotes(one[1]) if one[1] else one[0], text)
        if re.search("[<>=:]", text):
            text = _COMPARISON.sub(as_one_name, text)
        rule = RuleParser(self._names).parse(text, words_first=False)
        meanings = {name: meaning(*tests.get(name, (name, bool))) for name in names_in(walk(rule))}
        if all(getattr(one, "obj", None) == name for name, one in meanings.items()):
            return rule
        return substitute(rule, meanings)
