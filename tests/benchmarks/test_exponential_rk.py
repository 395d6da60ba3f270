import unittest

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from harness import exponential_rk, wind


class ExponentialRungeKutta(unittest.TestCase):
    def test_fourth_order(self):
        exact = solve_ivp(
            lambda t, y: wind.LINEAR @ y + wind.forcing(y),
            (0, 1),
            wind.START,
            "DOP853",
            rtol=1e-13,
            atol=1e-14,
        ).y[:, -1]
        errors = [
            np.linalg.norm(
                exponential_rk.integrate(wind.LINEAR, wind.forcing, wind.START, 1 / n, n)[-1] - exact
            )
            for n in (100, 200, 400)
        ]
        np.testing.assert_allclose(-np.diff(np.log2(errors)), 4, atol=0.1)

    def test_linear_part_is_exact(self):
        states = exponential_rk.integrate(wind.LINEAR, np.zeros_like, wind.START, 1.5, 2)
        np.testing.assert_allclose(states[-1], expm(3 * wind.LINEAR) @ wind.START, atol=1e-13)

    def test_right_side_is_the_gradient_flow_of_the_energy(self):
        y, nudges = np.array([0.3, -0.8]), 1e-5 * np.eye(2)
        gradient = (wind.energy(y + nudges) - wind.energy(y - nudges)) / 2e-5
        np.testing.assert_allclose(
            wind.LINEAR @ y + wind.forcing(y), -wind.INVERSE_METRIC @ gradient, atol=1e-8
        )
