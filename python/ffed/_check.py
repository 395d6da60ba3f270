"""Compares a compiled density, its gradient and its Hessian with SymPy's own evaluation."""

from __future__ import annotations

from typing import Callable, Sequence

import numpy as np
import sympy

from ._callbacks import Array
from ._reference import Undecided, derivatives_along

# Rounding in a second derivative grows with the square of the magnification that the reference allows.
TOLERANCE = 1e-6
# Below this a double has begun to underflow, or one of its factors has.
NEGLIGIBLE = 1e-250
# Parts this many decades from 1 leave room for the powers in a Hessian, so a sample must not overflow.
DECADES_IN_SAMPLES = 60
# A start is compared even where doubles overflow or underflow, since that would change its run.
DECADES_IN_STARTS = 2000
# Candidates are cheap, and find a narrow domain. Those that are compared take milliseconds each.
CANDIDATES = 256
COMPARED_INSIDE, COMPARED_OUTSIDE = 3, 1
# Wide enough for a density of atoms, or for the volume of one, in SI units.
DECADES_OF_UNITS = 32

NAMES = ("density", "gradient", "Hessian")


class Check:
    """evaluate(values, derivative) is the compiled function of the prepared density."""

    def __init__(
        self, density: sympy.Expr, variables: Sequence[sympy.Symbol], evaluate: Callable[[Array, int], Array]
    ) -> None:
        self._density, self._variables, self._evaluate = density, variables, evaluate
        self._random = np.random.default_rng(0)

    def at_samples(self) -> None:
        """At fractions, at values of either sign, and in other units; inside the domain and outside."""
        fields = len(self._variables)
        fractions, signed = self._random.uniform([[[0]], [[-2]]], [[[1]], [[2]]], (2, fields, CANDIDATES))
        units = 10 ** self._random.uniform(-DECADES_OF_UNITS, DECADES_OF_UNITS, CANDIDATES)
        for candidates in (fractions / fields, signed, 10 * signed[:, ::-1], fractions * units):
            inside = np.isfinite(self._evaluate(candidates, 0))
            for point in (*candidates.T[inside][:COMPARED_INSIDE], *candidates.T[~inside][:COMPARED_OUTSIDE]):
                self._compare(point, DECADES_IN_SAMPLES, must_be_finite=True)

    def at_start(self, planes: Array) -> None:
        """At the cells where the first field is least and greatest, and at one between."""
        cells = planes.reshape(len(planes), -1)
        for cell in {cells[0].argmin(), cells[0].argmax(), cells.shape[1] // 3}:
            self._compare(cells[:, cell], DECADES_IN_STARTS, must_be_finite=False)

    def _compare(self, point: Array, decades: int, must_be_finite: bool) -> None:
        # One direction that favours no field tests all the entries at once.
        v = point * self._random.uniform(0.5, 1, point.size) * self._random.choice([-1, 1], point.size)
        try:
            right = derivatives_along(self._density, dict(zip(self._variables, point)), v.tolist(), decades)
        except Undecided:
            return
        value, gradient, hessian = (self._evaluate(point, derivative) for derivative in range(3))
        with np.errstate(all="ignore"):
            found = [float(value), float(gradient @ v), float(v @ hessian @ v)]
        allowed = TOLERANCE * sum(abs(x) for x in right) + NEGLIGIBLE
        for name, got, expected in zip(NAMES, found, right):
            if np.isnan(right[0]):
                agrees = name == "Hessian" or not np.isfinite(got)
            else:
                agrees = not abs(got - expected) > allowed if np.isfinite(got) else not must_be_finite
            if not agrees:
                raise ValueError(
                    f"the compiled {name} differs from SymPy's where the fields are {point.tolist()}: "
                    f"it gives {got:.9g} in place of {expected:.9g}. A part of the density may leave the "
                    "range of a double, or the C compiler may not keep to IEEE arithmetic"
                )
