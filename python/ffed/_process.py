"""Settings of the whole process that a run borrows and gives back."""

from __future__ import annotations

import contextlib
import os
import warnings
from typing import Iterator, Mapping

from ._native import Bool, PETSc, fetch, library

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS")


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """ffed's dense matrices are tiny, and idle threads spin on the cores that other ranks need."""
    is_chosen = any(name in os.environ for name in THREAD_VARIABLES)
    if is_chosen or not hasattr(library, "openblas_get_num_threads"):
        yield
        return
    threads = library.openblas_get_num_threads()
    library.openblas_set_num_threads(1)
    try:
        yield
    finally:
        library.openblas_set_num_threads(threads)


@contextlib.contextmanager
def petsc_options(options: Mapping[str, object]) -> Iterator[None]:
    """Puts the options in PETSc's database, and warns at the end of any that nothing has read."""
    database = PETSc.Options()
    given = {name.lstrip("-"): value for name, value in options.items()}
    before = database.getAll()
    try:
        for name, value in given.items():
            database.delValue(name)
            database.setValue(name, value)
        yield
        for name in given:
            if not fetch("PetscOptionsUsed", Bool, None, name.encode()):
                warnings.warn(f"nothing read the option {name!r}", stacklevel=4)
    finally:
        for name in given:
            database.delValue(name)
            if name in before:
                database.setValue(name, before[name])
