"""A model's `.cfg` files, in order: `$parameters`, initial states, internal nodes and times.

What else would change the answer is named, and so is each line that MaBoSS would refuse.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from pathlib import PurePath

from ...errors import ModelError, errors_in, quoted
from ...rules.cases import as_cases
from ...rules.expressions import FALSE, TRUE
from ...source import PARAMETERS, Companion
from ...stored import Joint, Start
from ...text.decoding import decode
from .formulas import Formula, Unknown, Value
from .tokens import NAME, Token, tokens_of, until_semicolon

_END = Token(";", 0)
_TICK = 0.5
"""The default of MaBoSS's engine. pyMaBoSS writes its own, of 0.1, into the file."""
_ATTRIBUTES = {"is_internal", "in_graph", "refstate", "schedule", "pop_istate"}
_OF_ITS_OWN_RUNS = {
    *("sample_count", "thread_count", "display_traj", "seed_pseudorandom"),
    *("use_physrandgen", "use_glibcrandgen", "use_mtrandgen"),
    *("statdist_traj_count", "statdist_cluster_threshold", "statdist_similarity_cache_max_size"),
    *("init_pop", "pop_base", "custom_pop_output"),
}


class Settings:
    def __init__(self, files: Sequence[Companion]) -> None:
        """Apply the files in order, after the parameters that the user has set."""
        self.parameters: dict[str, Value] = {}
        self.internal: dict[str, bool] = {}
        self._joints: list[Joint] = []
        self._faults: list[ModelError] = []
        self._refused: list[str] = []
        self._subjects: dict[str, str] = {}
        self.unused: list[str] = []
        self._schedules: dict[str, tuple[Sequence[Token], str]] = {}
        self.timing: dict[str, float | None] = {
            "max_time": None,
            "discrete_time": 0,
            "time_tick": _TICK,
        }
        self.pinned: set[str] = set()
        """The parameters that the user has set. Those that follow from them in a file follow them."""
        self.defined: set[str] = set()
        for file in sorted(files, key=lambda file: file.name != PARAMETERS):
            with errors_in(file.name):
                for left, right in _assignments(tokens_of(decode(file.content))):
                    self._apply(left, right, file.name)
        # MaBoSS keeps a node's last schedule, and gives its parameters their last values.
        self.schedule: list[tuple[float, str, float]] = []
        for node, (tokens, place) in self._schedules.items():
            try:
                self.schedule += [self._scheduled(node, one) for one in _between_commas(tokens)]
            except ModelError as error:
                self._refused.append(f"{place} ({error.cause})")

    def start(self, nodes: Container[str]) -> Start | None:
        """Return the start, or None if no initial state is given. Raise what was wrong with them."""
        if self._faults:
            raise ModelError(str(self._faults[0]))
        start = Start(self._joints)
        for node in start:
            if node not in nodes:
                raise ModelError(f"it names {quoted(node)}, which is not a node")
        return start or None

    def _apply(self, left: Sequence[Token], right: Sequence[Token], file: str) -> None:
        """Take one assignment, or note why it cannot be used."""
        words = [token.text for token in left]
        setting = words[-1].lower() if words and right else ""
        is_attribute = len(words) > 2 and words[-2] == "."
        if setting[:1] == "$":
            value = self._value(until_semicolon(iter(right)))
            if words[-1] not in self.pinned:
                self.parameters[words[-1]] = value
            (self.pinned if file == PARAMETERS else self.defined).add(words[-1])
        elif is_attribute and setting == "istate":
            try:
                self._joints.append(self._initial_state(words[:-2], right[:-1]))
            except ModelError as error:
                self._faults.append(ModelError(error.cause, file, left[-1].line))
        else:
            place = f"line {(left or right)[0].line} of {PurePath(file).name}"
            try:
                self._read_other(words, right, place)
            except ModelError as error:
                self._refused.append(f"{place} ({error.cause})")

    def _read_other(self, words: Sequence[str], right: Sequence[Token], place: str) -> None:
        """Take a setting or an attribute. Raise what MaBoSS would refuse it for."""
        if not words or not right:
            raise ModelError(f"{quoted(' '.join(words))} is no setting")
        setting, subject = words[-1].lower(), words[-3] if len(words) > 2 else ""
        if subject and words[-2] == ".":
            if setting not in _ATTRIBUTES:
                raise ModelError(f"{quoted(words[-1])} is no attribute of a node")
            if subject != "]":
                self._subjects.setdefault(subject, place)
            if setting == "is_internal":
                self.internal[subject] = self._number(right[:-1]) != 0
            elif setting == "schedule":
                self._schedules[subject] = right[:-1], place
            elif setting == "pop_istate":
                self.unused.append("the pop_istate")
        elif setting in self.timing:
            if not 0 <= (value := self._number(right[:-1])) < math.inf:
                raise ModelError(f"{setting} must be finite, and not negative")
            self.timing[setting] = value
        elif setting not in _OF_ITS_OWN_RUNS:
            raise ModelError(f"{quoted(words[-1])} is no setting")

    def refused(self, nodes: Container[str]) -> list[str]:
        """Return the lines that MaBoSS itself refuses, each with the cause."""
        unknown = ((name, place) for name, place in self._subjects.items() if name not in nodes)
        return [
            *self._refused,
            *(f"{place} ({quoted(name)} is no node)" for name, place in unknown),
        ]

    def _scheduled(self, node: str, tokens: Sequence[Token]) -> tuple[float, str, float]:
        """Read `5: 1`, which is a time and the chance of being set ON then."""
        if ":" not in (texts := [token.text for token in tokens]):
            raise ModelError("a schedule needs times with their values, as in '5: 1'")
        time, chance = map(
            self._number, (tokens[: texts.index(":")], tokens[texts.index(":") + 1 :])
        )
        if not 0 <= time < math.inf or math.isnan(chance):
            raise ModelError("a schedule needs times that are finite, and not negative")
        return time, node, min(max(chance, 0.0), 1.0)

    def _value(self, tokens: Sequence[Token]) -> Value:
        def resolve(token: Token) -> Value:
            if token.text.lower() in ("true", "false"):
                return TRUE if token.text.lower() == "true" else FALSE
            if token.text[0] != "$":
                raise token.unexpected("a number or a $parameter")
            return self.parameters.get(token.text, Unknown(token.text))

        return Formula(resolve).evaluate(tokens)

    def _number(self, tokens: Sequence[Token]) -> float:
        value = self._value([*tokens, _END])
        if isinstance(value, Unknown) or len(cases := as_cases(value)) != 1:
            raise ModelError("it uses a $parameter that has no value yet")
        return float(next(iter(cases)))

    def _bit(self, tokens: Sequence[Token]) -> float:
        is_plain = len(tokens) == 1 and tokens[0].text in ("0", "1")
        return int(tokens[0].text) if is_plain else self._number(tokens)

    def _initial_state(self, subject: Sequence[str], tokens: Sequence[Token]) -> Joint:
        """Read an `istate`, of one node or of several with weighted states."""
        if subject[-1] != "]" or "[" not in subject:
            value = self._number(tokens)
            return Joint.single(subject[-1], 0.5 if value < 0 else float(value > 0))
        nodes = list(filter(NAME.fullmatch, subject[subject.index("[") :]))
        weights, begin = [], 0
        signs = [place for place, token in enumerate(tokens) if token.text in ("[", "]")]
        for opening, closing in zip(signs[::2], signs[1::2], strict=False):
            values = list(map(self._bit, _between_commas(tokens[opening + 1 : closing])))
            if len(values) != len(nodes) or not set(values) <= {0, 1}:
                raise ModelError(f"each state needs a 0 or 1 for each of its {len(nodes)} nodes")
            weights.append((list(map(int, values)), self._number(tokens[begin:opening])))
            begin = closing + 1 + any(one.text == "," for one in tokens[closing + 1 : closing + 2])
        if tokens[begin:] or len(set(nodes)) < len(nodes):
            raise ModelError("expected distinct nodes, and weighted states such as '0.5 [0, 1]'")
        sizes = [weight for _, weight in weights]
        if not all(0 <= weight < math.inf for weight in sizes) or not any(sizes):
            raise ModelError("the weights must be finite and not negative, and one must be above 0")
        return Joint.weighted(nodes, weights)


def _between_commas(tokens: Sequence[Token]) -> Iterator[list[Token]]:
    """Split at the commas that are in no parentheses."""
    part, depth = list[Token](), 0
    for token in tokens:
        depth += (token.text == "(") - (token.text == ")")
        if token.text == "," and not depth:
            yield part
            part = []
        else:
            part.append(token)
    yield part


def _assignments(tokens: Iterator[Token]) -> Iterator[tuple[list[Token], list[Token]]]:
    """Yield what stands before each `=`, and what follows it up to and with the `;`.

    A statement with no `=` has nothing on its right.
    """
    statement: list[Token] = []
    for token in tokens:
        statement.append(token)
        if token.text in (";", ""):
            signs = [place for place, one in enumerate(statement) if one.text == "="]
            # With a `;` missing, each assignment still gets its own error.
            for begin, sign in zip([-1, *signs], signs, strict=False):
                yield statement[begin + 1 : sign], statement[sign + 1 :]
            if not signs and len(statement) > 1:
                yield statement[:-1], []
            statement = []
