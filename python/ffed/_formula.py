"""Brings a density down to the operations that are known to compile rightly, or refuses it."""

from __future__ import annotations

from typing import Any, Sequence

import sympy
from sympy.codegen import cfunctions
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic import boolalg

# Each function with its C. SymPy's own printer rewrites what C lacks, and at times wrongly.
SMOOTH: dict[Any, str] = {
    **{
        getattr(sympy, name): name + "({})"
        for name in "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc".split()
    },
    sympy.atan2: "atan2({}, {})",
    sympy.cot: "(1 / tan({}))",
    sympy.sec: "(1 / cos({}))",
    sympy.csc: "(1 / sin({}))",
    sympy.coth: "(1 / tanh({}))",
    sympy.sech: "(1 / cosh({}))",
    sympy.csch: "(1 / sinh({}))",
    sympy.acot: "atan(1 / {})",
    sympy.asec: "acos(1 / {})",
    sympy.acsc: "asin(1 / {})",
    sympy.acoth: "atanh(1 / {})",
    sympy.asech: "acosh(1 / {})",
    sympy.acsch: "asinh(1 / {})",
    cfunctions.expm1: "expm1({})",
    cfunctions.hypot: "hypot({}, {})",
    cfunctions.log1p: "log1p({})",
}
# These have no derivative in C, which a condition does not need.
IN_CONDITIONS: dict[Any, str] = {
    sympy.floor: "floor({})",
    sympy.ceiling: "ceil({})",
    sympy.frac: "modulo({}, 1)",
    sympy.Mod: "modulo({}, {})",
    sympy.gamma: "tgamma({})",
    sympy.loggamma: "log_gamma({})",
}
ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow)
# These are rewritten before they are differentiated.
REWRITTEN = (sympy.Abs, sympy.Max, sympy.Min, sympy.sinc, sympy.Piecewise, ExprCondPair)
CONDITIONS = (
    sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge, sympy.Eq, sympy.Ne, sympy.And, sympy.Or, sympy.Not, sympy.ITE,
    sympy.sign, sympy.Heaviside,
)
KNOWN = {*SMOOTH, *IN_CONDITIONS, *ARITHMETIC, *REWRITTEN, *CONDITIONS}
# SymPy defines these by the ones above.
ABBREVIATIONS = (
    sympy.erf2, cfunctions.exp2, cfunctions.log2, cfunctions.log10, cfunctions.Sqrt, cfunctions.Cbrt,
    cfunctions.fma,
)
CONNECTIVES = (boolalg.Xor, boolalg.Implies, boolalg.Equivalent)

# More than a double holds.
CONSTANT_DIGITS = 30


def _refuse_operators_in_space(density: sympy.Expr, variables: Sequence[sympy.Symbol]) -> None:
    """To SymPy a field is a number, so it would take its derivative along x for 0."""
    for term in density.atoms(sympy.Derivative, sympy.Integral):
        operand = term.args[0]
        if not operand.has(*variables):
            continue
        for along, *limits in term.args[1:]:
            if not operand.has(along) and not sympy.Tuple(along, *limits).has(*variables):
                raise ValueError(
                    f"the density holds the {type(term).__name__} of a field along {along}, but it can "
                    "depend only on the values at one point. A Field's kappa gives the gradient energy"
                )


def _constant(node: sympy.Expr) -> sympy.Expr:
    value = node if node.is_Number else node.evalf(CONSTANT_DIGITS)
    if not value.is_Number:
        raise ValueError(f"the density holds {type(node).__name__}, in {node}, which is no real number")
    # SymPy sees no polynomial in u**2.0.
    is_whole = value.is_Float and float(value).is_integer() and (value.is_zero or abs(value) > 0.5)
    return sympy.Integer(round(float(value))) if is_whole else value


def _simplest(node: Any) -> Any:
    if isinstance(node, sympy.Expr) and not node.free_symbols:
        return _constant(node)
    if type(node) in ABBREVIATIONS:
        return _simplest(node.expand(func=True, deep=False, mul=False, multinomial=False, log=False))
    if type(node) in CONNECTIVES:
        return _simplest(node.to_nnf(simplify=False))
    if type(node) not in KNOWN:
        return node
    arguments = tuple(_simplest(argument) for argument in node.args)
    return node if all(new is old for new, old in zip(arguments, node.args)) else node.func(*arguments)


def _require_known(node: Any, in_condition: bool) -> None:
    kind = type(node)
    if node.is_Symbol or node.is_Number or isinstance(node, boolalg.BooleanAtom):
        return
    if isinstance(node, sympy.Expr) and not node.free_symbols:
        _constant(node)
        return
    if kind in IN_CONDITIONS and not in_condition:
        raise ValueError(f"the density holds {kind.__name__}, whose derivative ffed cannot compile")
    if kind not in KNOWN:
        raise ValueError(f"the density holds {kind.__name__}, which ffed cannot compile")
    for argument in node.args:
        _require_known(argument, in_condition or kind in CONDITIONS)


def prepare(density: sympy.Expr, variables: Sequence[sympy.Symbol]) -> sympy.Expr:
    """The same function of the real variables, in numbers and the operations that are listed here."""
    _refuse_operators_in_space(density, variables)
    prepared = _simplest(density.doit())
    _require_known(prepared, False)
    return prepared
