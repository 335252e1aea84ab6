"""Layer structures: which are possible, their activities, and how they follow from the weight."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from ..support.arguments import whole_number

MAX_INPUTS = 300
"""Of a family. The time for its means grows with the fourth power."""
MAX_COUNTED_INPUTS = 100_000


def checked_layers(n: int, layers: Sequence[int], has_core: bool) -> tuple[int, ...]:
    sizes = tuple(whole_number("a layer's size", size, 1) for size in layers)
    if sum(sizes) > n:
        raise ValueError(f"the layers hold {sum(sizes)} variables, but there are only {n}")
    if not has_core and len(sizes) > 1 and sizes[-1] == 1:
        raise ValueError("with no core, the last of several layers must hold at least 2 variables")
    return sizes


class Shape(NamedTuple):
    """A function up to the order and the negation of its inputs, and the choice of its core."""

    layers: tuple[int, ...]
    first_output: int
    core_weight: int | None
    """The 1s in the table of the remaining variables, or None if that table is constant."""


def shape_of(n: int, depth: int, weight: int) -> Shape | None:
    """Return the one shape that a function of this depth and weight could have, if any.

    A canalizing variable with output 1 adds half the remaining rows to the weight. So the leading
    binary digits of the weight are the canalized outputs, and the rest is the core's weight.
    """
    leading, core_weight = divmod(weight, 1 << n - depth)
    if not 0 < weight < 1 << n or not (core_weight or leading % 2):
        return None
    outputs = [leading >> shift & 1 for shift in reversed(range(depth))]
    if not core_weight and depth > 1:
        # The last variable decides both ways, and joins the layer before.
        outputs[-1] = outputs[-2]
    layers = tuple(len(list(run)) for _, run in groupby(outputs))
    return Shape(layers, outputs[0] if outputs else 0, core_weight or None)


def layers_from_weight(n: int, weight: int) -> tuple[int, ...]:
    """Return the layer sizes of the nested canalizing functions of n inputs with this Hamming weight.

    Parameters
    ----------
    n : int
        The number of variables.
    weight : int
        The Hamming weight: how many rows of the truth table give 1.

    Returns
    -------
    tuple of int

    Examples
    --------
    >>> layers_from_weight(5, 13)
    (1, 2, 2)
    """
    n = whole_number("n", n, 1, MAX_COUNTED_INPUTS)
    shape = shape_of(n, n, whole_number("the weight", weight, 1, (1 << n) - 1))
    if shape is None:
        raise ValueError(f"a nested canalizing function has an odd weight, not {weight}")
    return shape.layers


def weights_from_layers(layers: Sequence[int]) -> tuple[int, int]:
    """Return the Hamming weights of a nested canalizing function whose first layer gives 0, and 1.

    Parameters
    ----------
    layers : sequence of int
        The layer sizes, the dominant first.

    Returns
    -------
    pair of int

    Examples
    --------
    >>> weights_from_layers([1, 2, 2])
    (13, 19)
    """
    n = whole_number("the number of inputs", sum(layers), 1, MAX_COUNTED_INPUTS)
    sizes = checked_layers(n, layers, has_core=False)
    weight = int(layer_activities(sizes, Fraction(1))[0] * (1 << n - 1))
    return weight, (1 << n) - weight


def layer_activities(layers: Sequence[int], core_differs: Fraction) -> list[Fraction]:
    """Apply the exact part of Theorem 3.5, given the share of the core that is not the last output."""
    activities: list[Fraction] = []
    depth, differs = sum(layers), core_differs
    for size in reversed(layers):
        activities += [differs / (1 << depth - 1)] * size
        depth -= size
        differs = 1 - differs / (1 << size)
    return activities[::-1]
