"""Numbers that are not negative, with the digits of a float and an exponent that cannot overflow.

A number is a pair (m, p), and stands for m times 2 ** (256 p). Rates may span 600 orders of
magnitude, and their products far more, so floats would round a chain's only way out to zero.
"""

from __future__ import annotations

import math

from ..compiling import inlined

Wide = tuple[float, int]
_BITS = 256
_STEP = 2.0**_BITS
SMALLEST, _LARGEST = 2.0 ** (-_BITS // 2), 2.0 ** (_BITS // 2)
"""The range in which m is kept."""


@inlined
def _scaled(mantissa: float, power: int) -> Wide:
    while _LARGEST <= mantissa < math.inf:
        mantissa, power = mantissa / _STEP, power + 1
    while 0 < mantissa < SMALLEST:
        mantissa, power = mantissa * _STEP, power - 1
    return mantissa, power if mantissa else 0


@inlined
def wide(number: float) -> Wide:
    return _scaled(number, 0)


@inlined
def times(a: Wide, b: Wide) -> Wide:
    return _scaled(a[0] * b[0], a[1] + b[1])


@inlined
def over(a: Wide, b: Wide) -> Wide:
    return _scaled(a[0] / b[0], a[1] - b[1])


@inlined
def plus(a: Wide, b: Wide) -> Wide:
    if not a[0] or (b[0] and a[1] < b[1]):
        a, b = b, a
    if not b[0] or a[1] > b[1] + 1:
        return a
    return _scaled(a[0] + (b[0] if a[1] == b[1] else b[0] / _STEP), a[1])


@inlined
def share(part: Wide, whole: Wide) -> float:
    """Return their ratio as a float, which is 0 if it is too small for one."""
    mantissa, power = over(part, whole)
    return math.ldexp(mantissa, _BITS * max(power, -8)) if power else mantissa
