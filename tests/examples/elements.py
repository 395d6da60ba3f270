"""A dense finite-element model of Cahn-Hilliard, and meshes to try it on."""

import itertools
import math

import numpy as np
from scipy.spatial import KDTree


def moments(dim, degree):
    """The means of phi_i phi_j ... over a simplex, by Dirichlet's formula: no quadrature."""
    table = np.empty((dim + 1,) * degree)
    for index in itertools.product(range(dim + 1), repeat=degree):
        powers = math.prod(math.factorial(index.count(i)) for i in range(dim + 1))
        table[index] = powers * math.factorial(dim) / math.factorial(dim + degree)
    return table


class DenseModel:
    """PFHub's material. With v = c - 1/2, f = 5 (v^4 - 0.08 v^2 + 0.0016)."""

    def __init__(self, points, cells):
        dim = points.shape[1]
        corners = np.concatenate([np.ones((*cells.shape, 1)), points[cells]], axis=2)
        gradients = np.linalg.inv(corners)[:, 1:, :]
        self.cells, self.quartic = cells, moments(dim, 4)
        self.volumes = abs(np.linalg.det(corners)) / math.factorial(dim)
        self.mass, self.stiffness = np.zeros((2, len(points), len(points)))
        for cell, volume, gradient in zip(cells, self.volumes, gradients):
            self.mass[np.ix_(cell, cell)] += volume * moments(dim, 2)
            self.stiffness[np.ix_(cell, cell)] += volume * gradient.T @ gradient
        self.inverse_mass = np.linalg.inv(self.mass)

    def cubic_load(self, v):
        corner = v[self.cells]
        pairs = np.einsum("ijkl,ek,el->eij", self.quartic, corner, corner)
        return np.bincount(self.cells.ravel(), np.einsum("e,eij,ej->ei", self.volumes, pairs, corner).ravel())

    def chemical_potential(self, c):
        return self.inverse_mass @ (2 * self.stiffness @ c + 20 * self.cubic_load(c - 0.5)) - 0.8 * (c - 0.5)

    def rate(self, c):
        return -5 * self.inverse_mass @ (self.stiffness @ self.chemical_potential(c))

    def energy(self, c):
        v = c - 0.5
        return c @ self.stiffness @ c + 5 * (
            v @ self.cubic_load(v) - 0.08 * v @ self.mass @ v + 0.0016 * self.mass.sum()
        )


def jittered_box(dim, across):
    rng = np.random.default_rng(3)
    lattice = np.array(list(itertools.product(range(across), repeat=dim)), dtype=float)
    cubes = np.flatnonzero(lattice.max(axis=1) < across - 1)
    strides = across ** np.arange(dim)
    cells = [np.cumsum([cube, *order]) for cube in cubes for order in itertools.permutations(strides)]
    return 4 * (lattice + rng.uniform(-0.15, 0.15, lattice.shape)), np.array(cells)


def field_at(snapshot, name, points):
    distances, nearest = KDTree(snapshot.points).query(points)
    assert distances.max() < 1e-12
    return snapshot.fields[name][nearest]
