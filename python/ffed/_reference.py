"""Evaluates a prepared density as SymPy does, to many digits, and with none of the code that compiles it."""

from __future__ import annotations

import random
from typing import Any, Mapping, Sequence

import mpmath
import sympy

# Enough for a second difference at this relative step, beside terms that are 60 decades larger.
DIGITS = 150
DIFFERENCE_STEP = 1e-25
# Every intermediate value is disturbed by this share, which is far above the rounding of a double. If that
# moves another by more than the magnification allows, rounding may decide the result, and SymPy cannot.
DISTURBANCE = 1e-12
LARGEST_MAGNIFICATION = 1e3

# A context of our own, since the precision of mpmath's belongs to the program.
exact = mpmath.MPContext()
exact.dps = DIGITS


class Undecided(Exception):
    """Doubles may rightly give another value here."""


def _is_near(a: Any, b: Any) -> bool:
    if exact.isnan(a) or exact.isnan(b):
        return bool(exact.isnan(a) and exact.isnan(b))
    return bool(abs(a - b) <= LARGEST_MAGNIFICATION * DISTURBANCE * abs(a))


def _by_sympy(function: Any, arguments: Sequence[Any]) -> Any:
    result = function(*(sympy.Float(x, DIGITS) for x in arguments))
    if isinstance(result, sympy.logic.boolalg.BooleanAtom):
        return exact.mpf(bool(result))
    result = result.evalf(DIGITS)
    if result.is_Number and result.is_finite:
        return exact.convert(sympy.Float(result, DIGITS))
    if result.is_finite and result.is_real is False:
        return exact.nan
    raise Undecided  # Doubles may come back from an infinity, as in exp(-1 / u**2).


class _Evaluation:
    """The parts of a formula at one point. A part that is not real is NaN, and a truth is 0 or 1."""

    def __init__(self, point: Mapping[Any, Any], decades: int, disturbance: float = 0) -> None:
        self.values: dict[Any, Any] = {}
        self._point = point
        self._largest = exact.mpf(10) ** decades
        self._disturbance = disturbance
        self._random = random.Random(0)

    def of(self, node: Any) -> Any:
        if node not in self.values:
            value = self._compute(node)
            if value and not exact.isnan(value) and not 1 / self._largest < abs(value) < self._largest:
                raise Undecided
            if self._disturbance and isinstance(node, sympy.Expr) and not node.is_Number:
                value += value * self._disturbance * self._random.uniform(-1, 1)
            self.values[node] = value
        return self.values[node]

    def _first_that_holds(self, pieces: Sequence[Any]) -> Any:
        for value, condition in pieces:
            holds = self.of(condition)
            if holds != 0:
                return self.of(value) if holds == 1 else exact.nan
        return exact.nan

    def _compute(self, node: Any) -> Any:
        if node.is_Symbol:
            return self._point[node]
        if node is sympy.nan:
            return exact.nan
        if not node.args:
            return _by_sympy(lambda: node, [])
        if isinstance(node, sympy.Piecewise):
            return self._first_that_holds(node.args)
        if isinstance(node, sympy.ITE):
            return self._first_that_holds([(node.args[1], node.args[0]), (node.args[2], sympy.true)])
        arguments = [self.of(argument) for argument in node.args]
        deciding = {sympy.And: 0, sympy.Or: 1}.get(type(node))
        if deciding is not None and deciding in arguments:
            return exact.mpf(deciding)
        if any(exact.isnan(x) for x in arguments):
            return exact.nan
        if deciding is not None:
            return arguments[0]
        return self._apply(node, arguments)

    def _apply(self, node: Any, arguments: list[Any]) -> Any:
        if isinstance(node, sympy.Not):
            return 1 - arguments[0]
        if isinstance(node, (sympy.Max, sympy.Min)):
            first, second, *_ = sorted(arguments, reverse=isinstance(node, sympy.Max))
            if _is_near(first, second):
                raise Undecided
            return first
        # SymPy's own arithmetic is mpmath's, behind much bookkeeping.
        if node.is_Add:
            return exact.fsum(arguments)
        if node.is_Mul:
            return exact.fprod(arguments)
        if node.is_Pow and node.exp.is_Integer and arguments[0]:
            return arguments[0] ** int(node.exp)
        # Every large double is whole, and so a power that a negative base has.
        if node.is_Pow and abs(arguments[1]) * DISTURBANCE > 1:
            raise Undecided
        return _by_sympy(node.func, arguments)


def derivatives_along(
    density: sympy.Expr, point: Mapping[Any, float], direction: Sequence[float], decades: int
) -> list[float]:
    """The density and its first two derivatives along a direction, which are NaN outside its domain.

    Raises Undecided where a double is not to be trusted, or some part is more than so many decades from 1.
    """

    def at(distance: float, disturbance: float = 0) -> _Evaluation:
        moved = {u: exact.mpf(x) + exact.mpf(distance) * v for (u, x), v in zip(point.items(), direction)}
        evaluation = _Evaluation(moved, decades, disturbance)
        evaluation.of(density)
        return evaluation

    middle = at(0)
    # Both ways, so that one of them crosses any jump that is near.
    for disturbance in (DISTURBANCE, -DISTURBANCE):
        disturbed = at(0, disturbance).values
        if not all(part in disturbed and _is_near(x, disturbed[part]) for part, x in middle.values.items()):
            raise Undecided
    value, step = middle.of(density), exact.mpf(DIFFERENCE_STEP)
    if exact.isnan(value):
        return [float(value)] * 3
    ahead, behind = at(DIFFERENCE_STEP).of(density), at(-DIFFERENCE_STEP).of(density)
    return [float(x) for x in (value, (ahead - behind) / (2 * step), (ahead - 2 * value + behind) / step**2)]
