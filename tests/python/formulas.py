"""Seeded random formulas, each beside the same function in NumPy."""

import numpy as np
import scipy.special
import sympy
from sympy.codegen import cfunctions

TRIGONOMETRIC = "sin", "cos", "tan", "sinh", "cosh", "tanh"
# Every function of one argument that the docs allow.
UNARY = {
    **{getattr(sympy, name): getattr(np, name) for name in ("exp", "log", "sqrt", *TRIGONOMETRIC)},
    **{getattr(sympy, "a" + name): getattr(np, "arc" + name) for name in TRIGONOMETRIC},
    **{getattr(cfunctions, name): getattr(np, name) for name in "expm1 log1p exp2 log2 log10".split()},
    sympy.cot: lambda x: np.cos(x) / np.sin(x),
    sympy.sec: lambda x: 1 / np.cos(x),
    sympy.csc: lambda x: 1 / np.sin(x),
    sympy.coth: lambda x: 1 + 2 / np.expm1(2 * x),
    sympy.sech: lambda x: 2 / (np.exp(x) + np.exp(-x)),
    sympy.csch: lambda x: 1 / np.sinh(x),
    sympy.acot: lambda x: np.sign(x) * np.pi / 2 - np.arctan(x),
    sympy.asec: lambda x: np.arccos(1 / x),
    sympy.acsc: lambda x: np.arcsin(1 / x),
    sympy.acoth: lambda x: np.log((x + 1) / (x - 1)) / 2,
    sympy.asech: lambda x: np.log((1 + np.sqrt(1 - x * x)) / x),
    sympy.acsch: lambda x: np.arcsinh(1 / x),
    sympy.cbrt: lambda x: x ** (1 / 3),
    sympy.sinc: lambda x: np.sinc(x / np.pi),
    sympy.erf: scipy.special.erf,
    sympy.erfc: scipy.special.erfc,
    sympy.Abs: np.abs,
    sympy.sign: np.sign,
    sympy.Heaviside: lambda x: np.heaviside(x, 0.5),
}
BINARY = {
    sympy.atan2: np.arctan2,
    sympy.erf2: lambda x, y: scipy.special.erf(y) - scipy.special.erf(x),
    cfunctions.hypot: np.hypot,
    sympy.Max: np.maximum,
    sympy.Min: np.minimum,
    sympy.Pow: np.power,
}
ARITHMETIC = {sympy.Add: np.add, sympy.Mul: np.multiply, (lambda x, y: x / y): np.divide}


def draw(random, depth, symbols, values):
    """A formula in the symbols, and what it is at values[symbol, point]."""
    if depth == 0:
        index, slope, offset = random.randrange(len(symbols)), random.uniform(-2, 2), random.uniform(0, 1)
        return slope * symbols[index] + offset, slope * values[index] + offset
    kind = random.random()
    first, x = draw(random, depth - 1, symbols, values)
    if kind < 0.35:
        function = random.choice(list(UNARY))
        return function(first), UNARY[function](x)
    if kind < 0.45:
        exponent = random.choice([-3, -1, 2, 3, 1.5, -0.5])
        return first**exponent, x**exponent
    second, y = draw(random, depth - 1, symbols, values)
    if kind < 0.55:
        test, z = draw(random, 0, symbols, values)
        return sympy.Piecewise((first, test > 0.5), (second, True)), np.where(z > 0.5, x, y)
    table = BINARY if kind < 0.7 else ARITHMETIC
    function = random.choice(list(table))
    return function(first, second), table[function](x, y)
