"""Settings of the whole process that a run borrows and gives back."""

from __future__ import annotations

import contextlib
import os
import threading
from typing import Iterator

from ._native import library

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "GOTO_NUM_THREADS", "OMP_NUM_THREADS")

# PETSc is not made for threads, and has one database of options, so runs take turns.
one_run_at_a_time = threading.RLock()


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
