"""Writes a SymPy density, its gradient and its Hessian as the C function that the library calls."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np
import sympy

from ._branches import Choice, Larger, Less, Product, as_choices, flatten_products
from ._formula import CONSTANT_DIGITS, IN_CONDITIONS, SMOOTH
from ._native import PETSc

# Up to here a power is a few products, which vectorise where pow() does not.
LARGEST_UNROLLED_POWER = 64

TEMPLATE = """\
#include <math.h>
#include <stdint.h>

typedef int{bits}_t Index;

/* As a polynomial, or 0 if the density is none. */
const int degree = {degree};

/* A NaN marks the end of the domain, and C's own comparisons, fmax() and pow() would lose it. */
#define INLINE static inline __attribute__((always_inline, unused)) double
INLINE less(double a, double b) {{ return a < b ? 1 : a >= b ? 0 : NAN; }}
INLINE product(double a, double b) {{ return (a == 0) | (b == 0) ? 0 : a * b; }}
INLINE choice(double holds, double a, double b) {{ return holds == 1 ? a : holds == 0 ? b : NAN; }}
INLINE larger(double a, double b) {{ return a < b ? b : a >= b ? a : NAN; }}
INLINE power(double a, double b) {{ return isunordered(a, b) ? NAN : pow(a, b); }}
INLINE modulo(double a, double b) {{ return a - b * floor(a / b); }}
INLINE log_gamma(double a) {{ return a >= 0 ? lgamma(a) : NAN; }}

int density(Index derivative, Index first, Index points, const double *restrict y, double *restrict result,
            void *context) {{
  const int64_t count = points;
{loops}
  return 0;
}}
"""

LOOP = """\
  if (derivative == {derivative}) {{
#pragma omp simd
    for (int64_t k = 0; k < count; ++k) {{
      {body}
    }}
  }}"""


CALLS = {
    **SMOOTH,
    **IN_CONDITIONS,
    Choice: "choice({}, {}, {})",
    Larger: "larger({}, {})",
    Less: "less({}, {})",
    Product: "product({}, {})",
}


def _number(value: float) -> str:
    return "(" + {"nan": "NAN", "inf": "INFINITY", "-inf": "-INFINITY"}.get(repr(value), repr(value)) + ")"


def _power(base: Any, exponent: Any) -> str:
    if exponent == 1:
        return _as_c(base)
    if exponent.is_Number and exponent.is_negative:
        return f"(1 / {_power(base, -exponent)})"
    if exponent.is_Integer and exponent <= LARGEST_UNROLLED_POWER:
        return f"__builtin_powi({_as_c(base)}, {exponent})"
    if exponent.is_Number and float(exponent) == 0.5:
        return f"sqrt({_as_c(base)})"
    return f"{'pow' if exponent.is_Number else 'power'}({_as_c(base)}, {_as_c(exponent)})"


def _is_divisor(factor: Any) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative)


def _as_c(node: Any) -> str:
    """A name, a call, or something in brackets."""
    if node.is_Symbol:
        return str(node)
    if not node.free_symbols and node.evalf().is_Number:
        return _number(float(node.evalf(CONSTANT_DIGITS)))
    if node.is_Add:
        return "(" + " + ".join(map(_as_c, node.args)) + ")"
    if node.is_Pow:
        return _power(*node.args)
    if node.is_Mul:
        below, above = sympy.sift(node.args, _is_divisor, binary=True)
        numerator = " * ".join(map(_as_c, above)) or "1"
        return "(" + " / ".join([numerator, *(_power(x.base, -x.exp) for x in below)]) + ")"
    if type(node) not in CALLS:
        raise ValueError(f"ffed cannot compile {type(node).__name__}, in a derivative of the density")
    return CALLS[type(node)].format(*map(_as_c, node.args))


def _loop(derivative: int, variables: Sequence[sympy.Symbol], values: list[sympy.Expr], witness: Any) -> str:
    """The results are NaN wherever the witness, if there is one, is not finite."""
    shared, reduced = sympy.cse(values if witness is None else [*values, witness], order="none")
    lines = [f"const double {name} = y[{i} * count + k];" for i, name in enumerate(variables)]
    lines += [f"const double {name} = {_as_c(value)};" for name, value in shared]
    poison = ""
    if witness is not None:
        lines.append(f"const double outside = 0 * {_as_c(reduced.pop())};")
        poison = "outside + "
    lines += [f"result[{i} * count + k] = {poison}{_as_c(x)};" for i, x in enumerate(reduced)]
    return LOOP.format(derivative=derivative, body="\n      ".join(lines))


def write(density: sympy.Expr, variables: Sequence[sympy.Symbol]) -> str:
    """The density must be prepared, and its variables have names that C takes."""
    density, variables = as_choices(density), [as_choices(variable) for variable in variables]
    is_polynomial = bool(density.is_polynomial(*variables))
    gradient = [density.diff(variable) for variable in variables]
    hessian = [entry.diff(variable) for entry in gradient for variable in variables]
    # A gradient can be finite where the density is not, as that of log(u) is for u < 0.
    witness = None if is_polynomial else density
    loops = [
        _loop(0, variables, [density], None),
        _loop(1, variables, [flatten_products(entry) for entry in gradient], witness),
        _loop(2, variables, [flatten_products(entry) for entry in hessian], None),
    ]
    return TEMPLATE.format(
        bits=8 * np.dtype(PETSc.IntType).itemsize,
        degree=max(sympy.Poly(density, *variables).total_degree(), 1) if is_polynomial else 0,
        loops="\n".join(loops),
    )
