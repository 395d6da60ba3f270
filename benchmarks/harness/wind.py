"""The wind-induced oscillation of Wang, Li and Wu as y' = L y + g(y), for the explicit exponential method."""

import math

import numpy as np

from harness.launcher import Array

ANGLE = math.pi / 2 - 1e-4
STIFFNESS = 20.0
COS, SIN = math.cos(ANGLE), math.sin(ANGLE)
INVERSE_METRIC = np.array([[COS, SIN], [-SIN, COS]])
LINEAR = -STIFFNESS * INVERSE_METRIC
START = np.array([0.0, 1.0])


def forcing(y: Array) -> Array:
    """The inverse metric times minus the gradient of the cubic potential. The angle cancels."""
    y1, y2 = y.tolist()
    return np.array([y1 * y2, (y1 * y1 - y2 * y2) / 2])


def energy(states: Array) -> Array:
    """U of each row."""
    y1, y2 = states.T
    values: Array = (
        STIFFNESS / 2 * (y1**2 + y2**2)
        - SIN / 2 * (y1 * y2**2 - y1**3 / 3)
        + COS / 2 * (y2**3 / 3 - y1**2 * y2)
    )
    return values
