"""Calls into the C library, and carries petsc4py's objects across."""

from __future__ import annotations

import ctypes
import functools
import operator
from types import ModuleType
from typing import Any, Callable

import numpy as np

from ._installation import BUILD, PACKAGE

from petsc4py import PETSc as PETSc  # The import above puts it on the path.

# A PyDLL holds the interpreter's lock, and raises whatever a callback has left raised. The bridge links to
# ffed and PETSc, so their functions are found through it.
library = ctypes.PyDLL(str(PACKAGE / "libbridge.so"))

Int: Any = np.ctypeslib.as_ctypes_type(PETSc.IntType)
# PetscBool is an enum in older releases and a bool in newer ones.
Bool: Any = ctypes.c_bool if PETSc.Sys.getVersion() >= (3, 24) else ctypes.c_int


def address_of(function: Any) -> int | None:
    return ctypes.cast(function, ctypes.c_void_p).value


def call(name: str, *arguments: object) -> None:
    code = getattr(library, name)(*arguments)
    if code != 0:
        # This raises a PETSc.Error, with the message that petsc4py has kept.
        api_function(PETSc, "PyPetscError_Set", ctypes.c_int, ctypes.c_int)(code)


def fetch(name: str, result_type: Any, *arguments: object) -> Any:
    """Calls a function whose last parameter receives its result."""
    result = result_type()
    call(name, *arguments, ctypes.byref(result))
    return result.value


def integer(value: int) -> object:
    converted = Int(operator.index(value))
    if converted.value != value:
        raise OverflowError(f"{value} is too large for this PETSc's integers")
    return converted


def handle(value: PETSc.Object, kind: type, name: str) -> ctypes.c_void_p:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a PETSc.{kind.__name__}, not {type(value).__name__}")
    address = getattr(value, "handle")
    if not address:
        raise ValueError(f"{name} has not been created, or has been destroyed")
    return ctypes.c_void_p(address)


def optional_handle(value: PETSc.Object | None, kind: type, name: str) -> ctypes.c_void_p | None:
    return None if value is None else handle(value, kind, name)


def ts_handle(ts: PETSc.TS) -> ctypes.c_void_p:
    return handle(ts, PETSc.TS, "ts")


@functools.lru_cache(maxsize=None)
def api_function(module: ModuleType, name: str, result: Any, argument: Any) -> Callable[[int], Any]:
    """One of those that petsc4py and slepc4py offer to C."""
    api = ctypes.pythonapi
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    open_capsule = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", api)
    )
    capsule = module.__pyx_capi__[name]
    return ctypes.PYFUNCTYPE(result, argument)(open_capsule(capsule, name_of(capsule)))


def wrap(kind: type, address: int, module: ModuleType = PETSc) -> Any:
    """A new reference to the object at an address."""
    prefix = "PyPetsc" if module is PETSc else "PySlepc"
    return api_function(module, f"{prefix}{kind.__name__}_New", ctypes.py_object, ctypes.c_void_p)(address)


if address_of(ctypes.CDLL(PETSc.__file__).TSCreate) != address_of(library.TSCreate):
    raise ImportError(
        f"ffed was built with the PETSc in {BUILD['petsc4py']}, but {PETSc.__file__} uses another"
    )
call("ffed_register")
