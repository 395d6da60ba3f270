"""Finds the size of each field at the start of a run, in that field's own unit."""

from __future__ import annotations

from typing import Sequence

import numpy as np

from ._callbacks import Array
from .model import Model

# The reach of a field is a rough estimate, and too large a size would cost accuracy.
SHARE_OF_REACH = 1e-3
# Enough for such an estimate, and the Hessians of that many take little memory.
CELLS_FOR_REACH = 1000
# A relative change of the fields that changes every rounding in a gradient.
RESHUFFLE = 8 * np.finfo(float).eps
# A field's size is at least so many times what rounding moves it, or no step could meet its tolerance.
SIZE_IN_ROUNDINGS = 1e8


def _largest_hessian(model: Model, sample: Array) -> Array:
    hessian = np.abs(model.evaluate(sample, 2))
    return np.asarray(np.where(np.isfinite(hessian), hessian, 0).max(axis=2))


def starting_sizes(model: Model, planes: Array, lengths: Sequence[float], duration: float) -> Array:
    """A field that starts at or near 0 takes its size from its reach: how far its forces may soon move it."""
    cells = planes.reshape(len(planes), -1)
    sizes = np.abs(cells).max(axis=1)
    spread = np.linspace(0, cells.shape[1] - 1, min(CELLS_FOR_REACH, cells.shape[1]), dtype=int)
    sample = cells[:, np.concatenate([spread, cells.argmin(axis=1), cells.argmax(axis=1)])]
    gradient = model.evaluate(sample, 1)
    conserved = np.array([bool(field.conserved) for field in model.fields])
    forces = np.where(conserved, np.ptp(gradient, axis=1), np.abs(gradient).max(axis=1))
    kappas, mobilities = np.transpose([(field.kappa, field.mobility) for field in model.fields])
    cell_area = min(np.divide(lengths, planes.shape[1:])) ** 2
    rates = mobilities / np.where(conserved, max(lengths) ** 2, 1)
    hessian = _largest_hessian(model, sample)
    coupling = hessian - np.diag(hessian.diagonal())

    def least_sizes(curvatures: Array) -> Array:
        # Within the shortest time scale of the model, and against the gradient energy of a single cell.
        soon = min(duration, 1 / (rates * curvatures).max())
        responses = np.minimum(rates * soon, cell_area / kappas)
        reach = np.zeros(len(planes))
        # A field may be moved through a chain of others that start at 0 too.
        for _ in planes:
            reach = np.where(reach > 0, reach, responses * (forces + coupling @ np.maximum(sizes, reach)))
        return np.asarray(SHARE_OF_REACH * np.where(np.isfinite(reach), reach, 0))

    with np.errstate(all="ignore"):
        # A density that is flat at the start may stiffen on the way, in either direction.
        moves = least_sizes(hessian.diagonal())[:, np.newaxis]
        curvatures = _largest_hessian(model, np.hstack([sample, sample + moves, sample - moves])).diagonal()
        noise = np.abs(model.evaluate(sample * (1 + RESHUFFLE), 1) - gradient).max(axis=1)
        noise *= np.minimum(mobilities / np.where(conserved, cell_area, 1) * duration, 1 / curvatures)
        noise[~np.isfinite(noise)] = 0
        return np.asarray(np.max([sizes, least_sizes(curvatures), SIZE_IN_ROUNDINGS * noise], axis=0))
