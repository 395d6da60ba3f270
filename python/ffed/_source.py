"""Writes a SymPy density, its gradient and its Hessian as the C function that the library calls."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np
import sympy
from sympy.printing.c import C99CodePrinter

from ._native import PETSc

# Up to here a power is a few products, which vectorise where pow() does not.
LARGEST_UNROLLED_POWER = 64

TEMPLATE = """\
#include <math.h>
#include <stdint.h>

typedef int{bits}_t Index;

/* As a polynomial, or 0 if the density is none. */
const int degree = {degree};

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


class _Printer(C99CodePrinter):  # type: ignore[misc]
    def _print_Pow(self, power: Any) -> str:
        if not power.exp.is_Integer or abs(power.exp) > LARGEST_UNROLLED_POWER:
            return str(super()._print_Pow(power))
        return f"__builtin_powi({self._print(power.base)}, {power.exp})"

    def _print_Integer(self, value: Any) -> str:
        return repr(float(value))

    _print_Float = _print_Rational = _print_NumberSymbol = _print_Integer

    def _print_Piecewise(self, pieces: Any) -> str:
        # Where no piece holds, the density is outside its domain.
        text = "NAN"
        for value, condition in reversed(pieces.args):
            test = "1" if condition is sympy.true else self._print(condition)
            text = f"(({test}) ? ({self._print(value)}) : {text})"
        return text

    def _print_not_supported(self, expression: Any) -> str:
        raise ValueError(f"the density or a derivative holds {type(expression).__name__}, which C lacks")

    def _print_Function(self, function: Any) -> str:
        try:
            return str(super()._print_Function(function))
        except NotImplementedError:
            return self._print_not_supported(function)

    _print_Derivative = _print_Integral = _print_Sum = _print_Subs = _print_not_supported
    _print_ImaginaryUnit = _print_ComplexInfinity = _print_re = _print_im = _print_not_supported


def _as_real(density: sympy.Expr) -> sympy.Expr:
    """Rewrites what SymPy would differentiate as complex, or not see for a polynomial."""
    density = density.doit().replace(sympy.Abs, lambda x: sympy.Piecewise((-x, x < 0), (x, True)))
    whole = [x for x in density.atoms(sympy.Float) if float(x).is_integer()]
    return density.xreplace({x: sympy.Integer(x) for x in whole})


def _differentiate(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    # The spike at a kink has no value that a point could take.
    return sympy.diff(expression, variable).replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)


def _loop(derivative: int, variables: Sequence[sympy.Symbol], values: list[sympy.Expr], witness: Any) -> str:
    """The results are NaN wherever the witness, if there is one, is not finite."""
    printer = _Printer()
    shared, reduced = sympy.cse(values if witness is None else [*values, witness], order="none")
    lines = [f"const double {name} = y[{i} * count + k];" for i, name in enumerate(variables)]
    lines += [f"const double {name} = {printer._print(value)};" for name, value in shared]
    poison = ""
    if witness is not None:
        lines.append(f"const double outside = 0 * ({printer._print(reduced.pop())});")
        poison = "outside + "
    lines += [f"result[{i} * count + k] = {poison}({printer._print(x)});" for i, x in enumerate(reduced)]
    return LOOP.format(derivative=derivative, body="\n      ".join(lines))


def write(density: sympy.Expr, variables: Sequence[sympy.Symbol]) -> str:
    """The variables must be real, and have names that C takes."""
    density = _as_real(density)
    is_polynomial = bool(density.is_polynomial(*variables))
    gradient = [_differentiate(density, variable) for variable in variables]
    hessian = [_differentiate(entry, variable) for entry in gradient for variable in variables]
    loops = [
        _loop(0, variables, [density], None),
        # A gradient can be finite where the density is not, as that of log(u) is for u < 0.
        _loop(1, variables, gradient, None if is_polynomial else density),
        _loop(2, variables, hessian, None),
    ]
    return TEMPLATE.format(
        bits=8 * np.dtype(PETSc.IntType).itemsize,
        degree=max(sympy.Poly(density, *variables).total_degree(), 1) if is_polynomial else 0,
        loops="\n".join(loops),
    )
