"""The examples' equations again, in NumPy, integrated by SciPy. Arrays are indexed [z, y, x]."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import solve_ivp


def double_well(height, low, high):
    f = height * Polynomial.fromroots([low, low, high, high])
    return f, f.deriv()


def flory_huggins(chi):
    return (
        lambda c: c * np.log(c) + (1 - c) * np.log(1 - c) + chi * c * (1 - c),
        lambda c: np.log(c) - np.log(1 - c) + chi * (1 - 2 * c),
    )


def pfhub_start(x, y):
    return 0.5 + 0.01 * (
        np.cos(0.105 * x) * np.cos(0.11 * y)
        + (np.cos(0.13 * x) * np.cos(0.087 * y)) ** 2
        + np.cos(0.025 * x - 0.15 * y) * np.cos(0.07 * x - 0.02 * y)
    )


def integrate(rate, start, times):
    """The states at the times, each flattened."""
    solution = solve_ivp(
        lambda _, y: rate(y.reshape(start.shape)).ravel(),
        (0, times[-1]),
        start.ravel(),
        method="DOP853",
        t_eval=times,
        rtol=1e-11,
        atol=1e-11,
    )
    assert solution.success
    return solution.y.T


@dataclass
class Grid:
    cells: tuple
    length: tuple
    boundary: tuple
    wall_values: tuple = (0, 0)

    @property
    def options(self):
        lists = {"cells": self.cells, "length": self.length, "boundary": self.boundary}
        words = [f"-{name} {','.join(map(str, values))}" for name, values in lists.items()]
        return f"-dim {len(self.cells)} {' '.join(words)}"

    @property
    def spacing(self):
        return np.divide(self.length, self.cells)

    def centres(self):
        """The arrays x, y, ..."""
        axes = [(np.arange(n) + 0.5) * h for n, h in zip(self.cells, self.spacing)]
        return np.meshgrid(*axes[::-1], indexing="ij")[::-1]

    def with_ghosts(self, u, axis):
        """u with that axis first, and a ghost layer at each end of it."""
        u = np.moveaxis(u, -1 - axis, 0)
        low, high = {
            "periodic": (u[-1:], u[:1]),
            "noflux": (u[:1], u[-1:]),
            "dirichlet": (2 * self.wall_values[0] - u[:1], 2 * self.wall_values[1] - u[-1:]),
        }[self.boundary[axis]]
        return np.concatenate([low, u, high])

    def diffusion(self, u, coefficient=lambda axis: 1):
        total = 0
        for axis, h in enumerate(self.spacing):
            flux = coefficient(axis) * np.diff(self.with_ghosts(u, axis), axis=0) / h
            total = total + np.moveaxis(np.diff(flux, axis=0) / h, 0, -1 - axis)
        return total

    def energy(self, u, kappa, f):
        u = u.reshape(self.cells[::-1])
        total = f(u).sum()
        for axis, h in enumerate(self.spacing):
            squares = (np.diff(self.with_ghosts(u, axis), axis=0) / h) ** 2
            total += kappa / 2 * np.trapz(squares, axis=0).sum()  # Half of each end face is inside.
        return total * self.spacing.prod()


def allen_cahn(grid, kappa, mobility, potential):
    return lambda u: mobility * (kappa * grid.diffusion(u) - potential[1](u))


def cahn_hilliard(grid, kappa=2, mobility=5, potential=double_well(5, 0.3, 0.7), degenerate=False):
    def rate(c):
        def on_faces(axis):
            padded = grid.with_ghosts(c, axis)
            mean = (padded[1:] + padded[:-1]) / 2
            return mobility * mean * (1 - mean) if degenerate else mobility

        return grid.diffusion(potential[1](c) - kappa * grid.diffusion(c), on_faces)

    return rate
