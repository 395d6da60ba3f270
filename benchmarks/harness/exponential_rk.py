"""The five-stage exponential Runge-Kutta method of stiff order four, for small systems y' = L y + g(y).

Hochbruck and Ostermann, Explicit exponential Runge-Kutta methods for semilinear parabolic problems,
SIAM J. Numer. Anal. 43 (2005).
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import expm

from harness.launcher import Array


def phi_functions(z: Array) -> list[Array]:
    """exp(z) and phi_1(z) to phi_3(z): the first block row of one larger exponential."""
    size = len(z)
    augmented = np.eye(4 * size, k=size)
    augmented[:size, :size] = z
    return list(np.hsplit(expm(augmented)[:size], 4))


def tableau(linear: Array, step: float) -> list[Array]:
    """For each later stage and the result, its matrix on y and the earlier values of g, stacked."""
    exp, phi1, phi2, phi3 = phi_functions(step * linear)
    half_exp, half1, half2, half3 = phi_functions(step / 2 * linear)
    zero = np.zeros_like(linear)
    a52 = half2 / 2 - phi3 + phi2 / 4 - half3 / 2
    a54 = half2 / 4 - a52
    rows = [
        (half_exp, [half1 / 2]),
        (half_exp, [half1 / 2 - half2, half2]),
        (exp, [phi1 - 2 * phi2, phi2, phi2]),
        (half_exp, [half1 / 2 - 2 * a52 - a54, a52, a52, a54]),
        (exp, [phi1 - 3 * phi2 + 4 * phi3, zero, zero, 4 * phi3 - phi2, 4 * phi2 - 8 * phi3]),
    ]
    return [np.hstack([propagator, step * np.hstack(weights)]) for propagator, weights in rows]


def integrate(
    linear: Array, forcing: Callable[[Array], Array], start: Array, step: float, steps: int
) -> Array:
    """The states at times 0, step, ..., steps * step, one a row."""
    rows = tableau(linear, step)
    size = len(start)
    states = np.empty((steps + 1, size))
    states[0] = start
    known = np.empty((len(rows) + 1, size))
    for n in range(steps):
        stage = known[0] = states[n]
        for count, row in enumerate(rows, start=2):
            known[count - 1] = forcing(stage)
            stage = row @ known[:count].ravel()
        states[n + 1] = stage
    return states
