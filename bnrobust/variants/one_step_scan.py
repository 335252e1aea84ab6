"""D(1) for every knock-out and over-expression, recomputing only the rules that each one touches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..robustness.compiled import CompiledModel, CompiledNode
from ..robustness.derrida import regime
from .scan_results import ScanRow


def one_step_rows(compiled: CompiledModel, edges: bool) -> list[ScanRow]:
    """The largest changes first."""
    scanner = _Scanner(compiled)
    baseline = compiled.derrida_1(compiled.frozen)
    outcomes = sorted(
        scanner.outcomes(edges),
        key=lambda row: 1.0 if row[3] is None else -abs(float(row[3] - baseline)),
    )
    rows = (
        ScanRow(node, target, value, None, None, None)
        if after is None
        else ScanRow(node, target, value, float(after), float(after - baseline), regime(after))
        for node, target, value, after in outcomes
    )
    return list(rows)


class _Scanner:
    """Keeps the totals behind D(1) = noise + exposure / N, and adjusts them for one change."""

    def __init__(self, compiled: CompiledModel) -> None:
        self._compiled = compiled
        self._noise, self._exposure = compiled.noise_and_exposure(compiled.frozen)
        self._shares = {
            name: (node.noise(), node.exposure(compiled.frozen))
            for name, node in compiled.counted.items()
        }
        self._targets: dict[str, list[str]] = defaultdict(list)
        for name, node in compiled.counted.items():
            for regulator in node.regulators():
                self._targets[regulator].append(name)

    def outcomes(self, edges: bool) -> Iterator[tuple[str, str | None, int, Fraction | None]]:
        inputs = set(self._compiled.inputs)
        for node in self._compiled.nodes:
            others = [target for target in self._targets[node] if target != node]
            for value in (0, 1):
                yield node, None, value, self._derrida_1(node, value, others, removed=True)
                for target in self._targets[node] if edges else ():
                    if target not in inputs:
                        yield (
                            node,
                            target,
                            value,
                            self._derrida_1(node, value, [target], removed=False),
                        )

    def _derrida_1(
        self, regulator: str, value: int, targets: Sequence[str], removed: bool
    ) -> Fraction | None:
        compiled = self._compiled
        changed = {name: _held(compiled.nodes[name], regulator, value) for name in targets}
        gone = {regulator} - compiled.frozen if removed else set()
        noise, exposure = self._noise, self._exposure
        for name in (*changed, *gone):
            noise -= self._shares[name][0]
            exposure -= self._shares[name][1]
        # A rule such as `A, A & B` turns into an input when B is 1, and is then excluded too.
        new_inputs = {
            name
            for name, node in changed.items()
            if compiled.treatment == "exclude" and node.is_input(name)
        }
        frozen = compiled.frozen | new_inputs if new_inputs else compiled.frozen
        for name in changed.keys() - new_inputs:
            noise += changed[name].noise()
            exposure += changed[name].exposure(frozen)
        for name in (
            {target for new in new_inputs for target in self._targets[new]} - changed.keys() - gone
        ):
            exposure += compiled.nodes[name].exposure(frozen) - self._shares[name][1]
        remaining = len(compiled.counted) - len(gone) - len(new_inputs)
        return noise + exposure / remaining if remaining else None


def _held(node: CompiledNode, regulator: str, value: int) -> CompiledNode:
    return CompiledNode(
        node.variables, node.update.restrict(node.variables.index(regulator), value)
    )
