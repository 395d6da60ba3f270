"""A density that has been compiled, and checked against SymPy."""

from __future__ import annotations

import ctypes
import functools
from typing import Sequence

import numpy as np
import sympy

from . import _cache, _source
from ._callbacks import Array
from ._check import Check
from ._formula import prepare
from ._installation import PACKAGE
from ._native import PETSc, integer

# The modules that decide what the C is, and whether it is kept.
WRITERS = ("_formula.py", "_branches.py", "_source.py", "_check.py", "_reference.py")


def _evaluate(library: ctypes.CDLL, values: Array, derivative: int) -> Array:
    planes = np.ascontiguousarray(values, dtype=np.float64)
    result = np.empty((len(planes),) * derivative + planes.shape[1:])
    sizes = integer(derivative), integer(0), integer(planes.size // len(planes))
    library.density(*sizes, planes.ctypes, result.ctypes, None)
    return result


class CompiledDensity:
    def __init__(self, density: sympy.Expr, names: Sequence[str]) -> None:
        # Real, so that Abs has a derivative, and renamed, since a field's name may mean something else in C.
        self._variables = variables = sympy.symbols(f"u:{len(names)}", real=True)
        renaming = {u: variables[names.index(str(u))] for u in density.atoms(sympy.Symbol) if str(u) in names}
        self._formula = formula = prepare(density.xreplace(renaming), variables)
        writers = [(PACKAGE / name).read_text() for name in WRITERS]
        versions = sympy.__version__, np.dtype(PETSc.IntType).name
        library = _cache.load(
            "\n".join([*writers, *versions, sympy.srepr((formula, variables))]),
            lambda: _source.write(formula, variables),
            lambda candidate: self._check(candidate).at_samples(),
        )
        self._library = library
        self._checked_sizes: set[bytes] = set()
        self.function = library.density
        self.degree = ctypes.c_int.in_dll(library, "degree").value or None

    def evaluate(self, values: Array, derivative: int) -> Array:
        return _evaluate(self._library, values, derivative)

    def check_start(self, planes: Array) -> None:
        """Its units may be far from those of the samples. One start stands for all of its size."""
        sizes = np.frexp([np.abs(plane).max() for plane in planes])[1].tobytes()
        if sizes not in self._checked_sizes:
            self._check(self._library).at_start(planes)
            self._checked_sizes.add(sizes)

    def _check(self, library: ctypes.CDLL) -> Check:
        return Check(self._formula, self._variables, functools.partial(_evaluate, library))
