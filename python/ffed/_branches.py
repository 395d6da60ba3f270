"""Writes every branch of a density as a Choice, which SymPy differentiates but never rearranges.

A condition is a number: 1 if it holds, 0 if not, and NaN if it compares something outside its domain.
"""

from __future__ import annotations

from typing import Any, Callable, Sequence

import sympy
from sympy import S
from sympy.functions.elementary.piecewise import ExprCondPair

# Below this the closed forms of the derivatives of sinc cancel, and five terms of its series are exact.
SINC_SERIES_BELOW = sympy.Rational(1, 16)


class Less(sympy.Function):  # type: ignore[misc]
    """The condition a < b."""


class Product(sympy.Function):  # type: ignore[misc]
    """It is 0 if either factor is, even if the other is not finite. So one condition can guard another."""


class Choice(sympy.Function):  # type: ignore[misc]
    """Of (condition, a, b): a if the condition holds, and b if not."""

    def _eval_derivative(self, variable: sympy.Symbol) -> sympy.Expr:
        condition, *branches = self.args
        return _choose(condition, *(x if x is S.NaN else x.diff(variable) for x in branches))


class Larger(sympy.Function):  # type: ignore[misc]
    def _eval_derivative(self, variable: sympy.Symbol) -> sympy.Expr:
        a, b = self.args
        da, db = a.diff(variable), b.diff(variable)
        # On the kink, the side of a constant bound has derivatives that are sure to be finite.
        on_kink = S.Zero if a.is_number or b.is_number else (da + db) / 2
        return _choose(Less(a, b), db, _choose(Less(b, a), da, on_kink))


def _choose(condition: sympy.Expr, a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    return a if a == b else Choice(condition, a, b)


def _in_pairs(combine: Callable[[Any, Any], Any], terms: Sequence[Any]) -> Any:
    """Balanced, since a derivative repeats the arguments at each level."""
    half = len(terms) // 2
    return combine(_in_pairs(combine, terms[:half]), _in_pairs(combine, terms[half:])) if half else terms[0]


def _by_sign(x: sympy.Expr, negative: Any, zero: Any, positive: Any) -> sympy.Expr:
    return Choice(Less(x, 0), negative, Choice(Less(0, x), positive, zero))


def _sinc(x: sympy.Expr) -> sympy.Expr:
    series = sum((-1) ** k * x ** (2 * k) / sympy.factorial(2 * k + 1) for k in range(5))
    return Choice(Less(Larger(x, -x), SINC_SERIES_BELOW), series, sympy.sin(x) / x)


def _piecewise(*pieces: tuple[Any, Any]) -> sympy.Expr:
    # Where no piece holds, the density is outside its domain.
    result = S.NaN
    for value, condition in reversed(pieces):
        result = value if condition is S.One else Choice(condition, value, result)
    return result


RULES: dict[Any, Callable[..., Any]] = {
    sympy.Abs: lambda x: Larger(x, -x),
    sympy.Max: lambda *terms: _in_pairs(Larger, terms),
    sympy.Min: lambda *terms: -_in_pairs(Larger, [-x for x in terms]),
    sympy.sign: lambda x: _by_sign(x, -1, 0, 1),
    sympy.Heaviside: lambda x, zero=S.Half: _by_sign(x, 0, zero, 1),
    sympy.sinc: _sinc,
    sympy.coth: lambda x: 1 / sympy.tanh(x),  # SymPy's derivatives of it overflow.
    sympy.Piecewise: _piecewise,
    ExprCondPair: lambda *pair: pair,
    sympy.Lt: Less,
    sympy.Gt: lambda a, b: Less(b, a),
    sympy.Le: lambda a, b: 1 - Less(b, a),
    sympy.Ge: lambda a, b: 1 - Less(a, b),
    sympy.Ne: lambda a, b: Less(a, b) + Less(b, a),
    sympy.Eq: lambda a, b: 1 - Less(a, b) - Less(b, a),
    sympy.Not: lambda x: 1 - x,
    sympy.And: lambda *terms: _in_pairs(Product, terms),
    sympy.Or: lambda *terms: 1 - _in_pairs(Product, [1 - x for x in terms]),
    sympy.ITE: Choice,
    type(S.true): lambda: S.One,
    type(S.false): lambda: S.Zero,
}


def as_choices(node: Any) -> Any:
    """Its symbols lose their assumptions, by which SymPy would bring Abs back into a derivative."""
    if node.is_Symbol:
        return sympy.Symbol(node.name)
    arguments = [as_choices(argument) for argument in node.args]
    if type(node) in RULES:
        return RULES[type(node)](*arguments)
    return node if tuple(arguments) == node.args else node.func(*arguments)


def flatten_products(derivative: sympy.Expr) -> sympy.Expr:
    """On a flat branch the chain rule gives 0, even where the outer slope is infinite: Max(u, 0)**1.5."""
    if not derivative.has(Choice, Larger):
        return derivative
    # What is compared, or is a function's argument, is part of the density, and must keep its NaN.
    if isinstance(derivative, Choice):
        return Choice(derivative.args[0], *map(flatten_products, derivative.args[1:]))
    if derivative.is_Add:
        return sympy.Add(*map(flatten_products, derivative.args))
    if derivative.is_Pow and derivative.exp.is_Integer:
        return flatten_products(derivative.base) ** derivative.exp
    if not derivative.is_Mul:
        return derivative
    flat, others = sympy.sift(derivative.args, lambda factor: factor.has(Choice, Larger), binary=True)
    return _in_pairs(Product, [*map(flatten_products, flat), sympy.Mul(*others)])
