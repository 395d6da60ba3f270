"""Checks the array from which a run starts."""

from __future__ import annotations

import numpy as np
import numpy.typing as npt

from ._callbacks import Array
from ._masks import has_masked_cells
from .model import Model


def as_planes(model: Model, start: npt.ArrayLike) -> Array:
    """A copy of the start as [field, z, y, x], less the axes that the grid does not have."""
    names = [str(field.symbol) for field in model.fields]
    if isinstance(start, (list, tuple)) and len({np.shape(part) for part in start}) > 1:
        raise ValueError(f"the parts of start differ in shape: {[np.shape(part) for part in start]}")
    if has_masked_cells(start):
        raise ValueError("start has masked cells, but every cell needs a value")
    array = np.asarray(start)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"start must hold real numbers, but its type is {array.dtype}")
    planes = array[np.newaxis] if len(names) == 1 else array
    # An axis of one cell is more likely a stray axis of fields, which would scale every energy by its length.
    if not 2 <= planes.ndim <= 4 or len(planes) != len(names) or min(planes.shape[1:]) < 2:
        each = "" if len(names) == 1 else f"{len(names)} arrays, for {', '.join(names)}, each "
        raise ValueError(
            f"start has the shape {array.shape}, but must be {each}"
            "of shape [x], [y, x] or [z, y, x], with at least 2 cells along every axis"
        )
    return np.array(planes, dtype=np.float64, order="C")


def check_domain(model: Model, planes: Array) -> None:
    inside = np.isfinite(planes).all(axis=0)
    inside &= np.isfinite(model.evaluate(planes)) & np.isfinite(model.evaluate(planes, 1)).all(axis=0)
    if inside.all():
        return model._compiled().check_start(planes)
    cell = [int(index) for index in np.unravel_index(inside.argmin(), inside.shape)]
    values = ", ".join(f"{field.symbol} = {u[tuple(cell)]:g}" for field, u in zip(model.fields, planes))
    raise ValueError(
        f"start is outside the domain of the density at {inside.size - inside.sum()} cell(s): "
        f"at {cell}, where {values}, the density or its gradient is not finite"
    )
