"""A phase-field model, from its free-energy density in SymPy."""

from __future__ import annotations

from typing import TYPE_CHECKING, Iterable

import numpy as np

from ._callbacks import Adapter, Array, declare_passes
from ._masks import masked_as_nan
from ._native import PETSc
from ._ranks import together
from .choices import Laplacian
from .grids import Box, Field, phase_field_arguments
from .settings import set_degree

# SymPy takes longer to import than many a run, so only a program that makes a Model waits for it.
if TYPE_CHECKING:
    import sympy

    from ._density import CompiledDensity

# The most that the library's quadrature takes. Beyond it the guard keeps the energy from rising.
HIGHEST_DEGREE = 32


class Model:
    """The gradient flow of the integral of density + the sum of kappa |grad u|^2 / 2 over the fields u.

    density is a SymPy expression in the symbols of the fields, and in no others. Its derivatives are found
    and compiled when they are first needed, and are kept between runs.
    """

    def __init__(self, density: sympy.Expr | float, fields: Field | Iterable[Field]) -> None:
        import sympy

        self._fields = tuple(fields) if isinstance(fields, Iterable) else (fields,)
        if not self._fields or not all(isinstance(field, Field) for field in self._fields):
            raise TypeError(f"fields must be one or more of ffed.Field, not {fields!r}")
        names = [str(field.symbol) for field in self._fields]
        repeated = sorted({name for name in names if names.count(name) > 1})
        if repeated:
            raise ValueError(f"more than one field has the symbol {', '.join(repeated)}")
        self._density = sympy.Float(density) if isinstance(density, (int, float)) else density
        if not isinstance(self._density, sympy.Expr) or self._density.is_Matrix:
            raise TypeError(f"the density must be a SymPy expression, not {type(density).__name__}")

        symbols = self._density.free_symbols
        unknown = {str(symbol) for symbol in symbols} - set(names)
        unknown |= {str(term.func) for term in self._density.atoms(sympy.core.function.AppliedUndef)}
        if unknown:
            raise ValueError(
                f"unknown symbol {', '.join(sorted(unknown))} in the density: "
                f"the fields are {', '.join(names)}. Give it a Field, or a value with density.subs()"
            )
        self._compiled_density: CompiledDensity | None = None

    @property
    def density(self) -> sympy.Expr:
        return self._density

    @property
    def fields(self) -> tuple[Field, ...]:
        return self._fields

    @property
    def degree(self) -> int | None:
        """That of the density as a polynomial in the fields, or None if it is none."""
        return self._compiled().degree

    def __repr__(self) -> str:
        return f"Model({self._density}, {list(self._fields)})"

    def __reduce__(self) -> tuple[type[Model], tuple[sympy.Expr, tuple[Field, ...]]]:
        return Model, (self._density, self._fields)

    def evaluate(self, values: Array, derivative: int = 0) -> Array:
        """The density, or its derivative 1 or 2, at values[field, ...]. Each derivative adds a field axis."""
        planes = np.ascontiguousarray(masked_as_nan(values), dtype=np.float64)
        count = len(self._fields)
        if derivative not in (0, 1, 2):
            raise ValueError(f"derivative must be 0, 1 or 2, not {derivative!r}")
        if len(planes) != count:
            raise ValueError(f"values has the shape {planes.shape}, but the model has {count} field(s)")
        return self._compiled().evaluate(planes, derivative)

    def declare(self, ts: PETSc.TS, box: Box, laplacian: Laplacian | str = Laplacian.STENCIL) -> None:
        """Makes this the system of a TS whose DMDA has one unknown a field. Collective."""
        self._declare(ts, box, laplacian, None)

    def _declare(self, ts: PETSc.TS, box: Box, laplacian: Laplacian | str, end_of_pass: Adapter) -> None:
        arguments = phase_field_arguments(ts, box, laplacian, self._fields)
        # The others then find it in the cache, if they share one.
        with together(ts.handle):
            if ts.getComm().getRank() == 0:
                self._compiled()
        with together(ts.handle):
            density = self._compiled().function
        declare_passes("TSFFEDSetPhaseFieldSystem", ts, None, end_of_pass, *arguments, density, density)
        if self.degree is not None:
            set_degree(ts, min(self.degree, HIGHEST_DEGREE))

    def _compiled(self) -> CompiledDensity:
        from ._density import CompiledDensity

        if self._compiled_density is None:
            self._compiled_density = CompiledDensity(self._density, [str(u.symbol) for u in self._fields])
        return self._compiled_density
