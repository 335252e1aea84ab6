"""Parse the text of one rule.

This is operator-precedence parsing on explicit stacks. A chain of one operator grows in place,
however it is bracketed, so the time is linear and the result is shallow.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Collection, Sequence
from typing import ClassVar

from boolean import Expression
from boolean.boolean import Function

from .. import limits
from ..errors import ModelError, quoted
from .algebra import AND, OR, Symbol
from .brackets import with_round_brackets
from .expansion import within_size_limit
from .expressions import FALSE, TRUE, XOR, negation, threshold
from .polynomials import is_polynomial, rule_from_polynomial

_PUNCTUATION = "()&|!~^,¬∧∨⊕⇒⇔"
_NAME = f"[^\\s{_PUNCTUATION}]+"
_TOKEN = re.compile(
    f'[()]|&&?|\\|\\|?|"(?:[^"]|"")+"(?![^\\s{_PUNCTUATION}])|(?:!(?!"))?{_NAME}|\\S'
)
_RARE_SIGNS = ('"', "~", "^", ",", "&&", "||")
_PLAIN_NAME = re.compile(f'(?!["#]){_NAME}')
_CONSTANTS = {"0": FALSE, "1": TRUE, "false": FALSE, "true": TRUE}
_SWITCH_WORDS = {"off": FALSE, "on": TRUE}
_FUNCTIONS = ("all", "any", "maj", "sumgt", "sumlt", "sumis")
_TIME_PREDICATES = ("timeis", "timelt", "timegt")
_WORDS = {"not": "!", "and": "&", "or": "|", "xor": "^"}
RESERVED_WORDS = frozenset({*_CONSTANTS, *_FUNCTIONS, *_TIME_PREDICATES, *_WORDS})
TIME_DELAYED = "the model is time-delayed, and only rules on the current state can be analyzed"

# Operators by rising precedence. The two kinds of bracket are below all of them.
_BOTTOM, _GROUP, _CALL, _IFF, _IMPLIES, _OR, _XOR, _AND, _TIGHT_XOR, _NOT = range(10)
_BINARY = {"&": _AND, "&&": _AND, "∧": _AND, "|": _OR, "||": _OR, "∨": _OR}
_BINARY |= {"^": _XOR, "⊕": _XOR, "⇒": _IMPLIES, "⇔": _IFF}


class _Chain(deque[Expression]):
    """The operands of one operator, while more may still join them."""

    operator: ClassVar[type[Function]]


class _AndChain(_Chain):
    operator = AND


class _OrChain(_Chain):
    operator = OR


class _XorChain(_Chain):
    operator = XOR


_CHAINS: dict[int, type[_Chain]] = {
    _AND: _AndChain,
    _OR: _OrChain,
    _XOR: _XorChain,
    _TIGHT_XOR: _XorChain,
}
_Operand = Expression | _Chain


def is_plain_name(name: str) -> bool:
    """Tell whether the name can stand in a rule without quotes."""
    return _PLAIN_NAME.fullmatch(name) is not None and name.lower() not in _CONSTANTS


def in_quotes(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquoted(text: str) -> str:
    """Return the text inside a pair of double quotes, if that is all there is."""
    inside = text[1:-1]
    if len(text) >= 2 and text[0] == text[-1] == '"' and '"' not in inside.replace('""', ""):
        return inside.replace('""', '"')
    return text


class RuleParser:
    """Parses the rules of one model, which then share their literals.

    `targets` are known to be nodes, even if they are called `Not` or `OR`. AEON has no functions
    of its own, and binds `^` tighter than `&`.

    >>> print(RuleParser().parse("((a && b) AND NOT c) | d"))
    (a&b&~c)|d
    """

    def __init__(self, targets: Collection[str] = (), *, aeon: bool = False) -> None:
        self._targets = targets
        self._aeon = aeon
        self._binary = (_BINARY | {"^": _TIGHT_XOR}) if aeon else _BINARY
        self._literals: dict[str, Expression] = {}
        self._parts: dict[tuple[object, ...], Expression] = {}
        self._saw_sumis = False
        self.saw_function = False

    def parse(self, text: str, *, words_first: bool = True) -> Expression:
        """Parse a rule. Without `words_first`, `not` is a name wherever it can be one."""
        if is_polynomial(text):
            return rule_from_polynomial(text, self._targets)
        if any(map(text.__contains__, "[]{}")):
            text = with_round_brackets(text, self._targets)
        if "=>" in text:
            text = text.replace("<=>", "⇔").replace("=>", "⇒")
        tokens = _tokens(text)
        self._parts.clear()
        if not words_first:
            try:
                return self._parse(tokens)
            except ModelError:
                if not any(token.lower() in _WORDS for token in set(tokens)):
                    raise
        signs = {
            token: _WORDS[token.lower()]
            for token in set(tokens)
            if token.lower() in _WORDS and token not in self._targets
        }
        return self._parse([signs.get(token, token) for token in tokens] if signs else tokens)

    def _parse(self, tokens: list[str]) -> Expression:
        """Parse the tokens by operator precedence, without recursion, as rules can be deep."""
        literals, binary = self._literals, self._binary
        operators = [_BOTTOM]
        left_operands: list[_Operand] = []
        calls: list[tuple[str, list[Expression]]] = []
        current: _Operand | None = None
        depth = 0
        for position, token in enumerate(tokens):
            if current is None:
                if token == "(":
                    operators.append(_GROUP)
                    depth += 1
                    if depth > limits.NESTING:
                        raise _too_deep()
                elif token in literals:
                    current = literals[token]
                elif token in ("!", "~", "¬"):
                    # Two in a row cancel, so that a run of them cannot fill the stack.
                    if operators[-1] == _NOT:
                        operators.pop()
                    else:
                        operators.append(_NOT)
                elif token[0] in _PUNCTUATION and (token[0] != "!" or len(token) == 1):
                    raise _syntax_error("a name is missing before", tokens, position)
                else:
                    current = self._literal(token)
                continue
            if token == "(":
                name = self._function_name(tokens, position)
                if tokens[position - 1][0] == "!":
                    operators.append(_NOT)
                operators.append(_CALL)
                calls.append((name, []))
                current = None
                depth += 1
                if depth > limits.NESTING:
                    raise _too_deep()
                continue
            operator = binary.get(token)
            if operator is None and token != ")" and token != ",":
                raise _missing_operator(tokens, position)
            # Implication groups to the right, so an earlier one waits.
            floor = _IFF if operator is None else operator + (operator == _IMPLIES)
            while operators[-1] >= floor:
                current = self._reduce(operators.pop(), left_operands, current)
            if operator is not None:
                operators.append(operator)
                left_operands.append(current)
                current = None
            elif token == ")" and operators[-1] == _GROUP:
                operators.pop()
                depth -= 1
            elif operators[-1] == _CALL:
                calls[-1][1].append(self._closed(current))
                current = None
                if token == ")":
                    operators.pop()
                    depth -= 1
                    current = _apply_function(*calls.pop())
            else:
                fault = "unbalanced brackets: nothing opens" if token == ")" else "unexpected"
                raise _syntax_error(fault, tokens, position)
        if current is None:
            raise ModelError(
                f"a name is missing after {quoted(tokens[-1])}" if tokens else "it is empty"
            )
        if depth:
            raise ModelError(f"unbalanced brackets: {depth} '(' never closed")
        while operators[-1] != _BOTTOM:
            current = self._reduce(operators.pop(), left_operands, current)
        rule = self._closed(current)
        # sumis uses its operands twice, so nested ones double the text of the rule each time.
        return within_size_limit(rule) if self._saw_sumis else rule

    def _closed(self, operand: _Operand) -> Expression:
        if not isinstance(operand, _Chain):
            return operand
        # A generated rule repeats its small parts many times, and one object serves for all.
        key = (operand.operator, *map(id, operand))
        if key not in self._parts:
            self._parts[key] = operand.operator(*operand)
        return self._parts[key]

    def _reduce(self, operator: int, left_operands: list[_Operand], right: _Operand) -> _Operand:
        """Apply one operator. The shorter chain joins the longer, so that long rules stay quick."""
        if operator == _NOT:
            return negation(self._closed(right))
        left = left_operands.pop()
        if operator == _IFF:
            return negation(XOR(self._closed(left), self._closed(right)))
        if operator == _IMPLIES:
            left, operator = negation(self._closed(left)), _OR
        chain = _CHAINS[operator]
        if isinstance(right, chain):
            if not isinstance(left, chain):
                right.appendleft(self._closed(left))
            elif len(left) < len(right):
                right.extendleft(reversed(left))
            else:
                left.extend(right)
                return left
            return right
        if isinstance(left, chain):
            left.append(self._closed(right))
            return left
        return chain((self._closed(left), self._closed(right)))

    def _literal(self, token: str) -> Expression:
        if token not in self._literals:
            if token[0] == "!":
                self._literals[token] = negation(self._literal(token[1:]))
            elif token.lower() in _CONSTANTS:
                self._literals[token] = _CONSTANTS[token.lower()]
            elif token.lower() in _SWITCH_WORDS and token not in self._targets:
                self._literals[token] = _SWITCH_WORDS[token.lower()]
            elif token[:2] == "1-" and token[2:] in self._targets and token not in self._targets:
                self._literals[token] = negation(self._literal(token[2:]))
            else:
                self._literals[token] = Symbol(unquoted(token))
        return self._literals[token]

    def _function_name(self, tokens: list[str], bracket: int) -> str:
        """Return the function that is called at this bracket, or say why it cannot be."""
        name = tokens[bracket - 1].removeprefix("!")
        if name == ")":
            raise _missing_operator(tokens, bracket)
        if self._aeon:
            raise ModelError(f"{quoted(name)} is an uninterpreted function; write out its logic")
        base, time_range, _ = name.lower().partition("[")
        delay = "".join(tokens[bracket + 1 : bracket + 3]).startswith("t-")
        if base in _TIME_PREDICATES or (time_range and base in _FUNCTIONS) or delay:
            raise ModelError(f"{quoted(name)} refers to time: {TIME_DELAYED}")
        if base not in _FUNCTIONS:
            raise _missing_operator(
                tokens, bracket, f" (the functions are {', '.join(_FUNCTIONS)})"
            )
        self.saw_function = True
        self._saw_sumis |= base == "sumis"
        return base


def _tokens(text: str) -> list[str]:
    # Nearly all of a large file is names, brackets, & and |, which str.split finds much faster.
    if not text.isascii() or any(sign in text for sign in _RARE_SIGNS):
        return _TOKEN.findall(text)
    for sign in "()&|":
        text = text.replace(sign, f" {sign} ")
    return text.replace("!", " !").split()


def _apply_function(name: str, operands: Sequence[Expression]) -> Expression:
    """Build the expression for a call of one of BoolNet's functions."""
    if name in ("all", "any"):
        return operands[0] if len(operands) == 1 else (AND if name == "all" else OR)(*operands)
    if name == "maj":
        return threshold(len(operands) // 2 + 1, operands)
    *operands, last = operands
    number = "" if last.args else str(last)
    if not operands or not re.fullmatch(r"[-+]?[0-9]{1,9}", number):
        raise ModelError(
            f"{name} takes its operands and then a whole number, as in {name}(a, b, 1)"
        )
    if name == "sumgt":
        return threshold(int(number) + 1, operands)
    if name == "sumlt":
        return negation(threshold(int(number), operands))
    return AND(threshold(int(number), operands), negation(threshold(int(number) + 1, operands)))


def _too_deep() -> ModelError:
    return ModelError(f"it is nested deeper than the limit of {limits.NESTING:,} brackets")


def _syntax_error(fault: str, tokens: list[str], position: int, hint: str = "") -> ModelError:
    context = " ".join(tokens[max(position - 3, 0) : position + 3])
    return ModelError(f"{fault} {quoted(tokens[position])} in {quoted(context)}{hint}")


def _missing_operator(tokens: list[str], position: int, hint: str = "") -> ModelError:
    nearby = "".join(tokens[position - 1 : position + 2])
    if re.search(r"\[[-+]?\d*$|\[-", nearby):
        return ModelError(f"{quoted(nearby)} refers to time: {TIME_DELAYED}")
    if re.match(r"[<>=]|!=", tokens[position]):
        hint = (
            "; comparisons of levels belong to multi-valued models, which are read from SBML-qual"
        )
    elif tokens[position] in ("+", "*", "-", "."):
        hint = "; write & for AND, | for OR and ! for NOT"
    return _syntax_error("missing operator before", tokens, position, hint)
