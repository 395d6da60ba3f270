"""The enums of the C API. Wherever one is taken, so is its name in lower case."""

from __future__ import annotations

import enum
from typing import TypeVar


class Method(enum.IntEnum):
    EFFED = 0
    FFED = 1


class Form(enum.IntEnum):
    GALERKIN = 0
    NODAL = 1


class Space(enum.IntEnum):
    POLYNOMIAL = 0
    TRIGONOMETRIC = 1
    EXPONENTIAL = 2
    USER = 3


class DenseOutput(enum.IntEnum):
    STEP = 0
    STAGE = 1


class LinearModel(enum.IntEnum):
    AUTO = 0
    TRANSFORM = 1
    POLYNOMIAL = 2
    KRYLOV = 3


class Wall(enum.IntEnum):
    NOFLUX = 0
    DIRICHLET = 1


class Laplacian(enum.IntEnum):
    STENCIL = 0
    SPECTRAL = 1


Choice = TypeVar("Choice", bound=enum.IntEnum)


def choose(kind: type[Choice], value: Choice | str) -> Choice:
    if isinstance(value, kind):
        return value
    if isinstance(value, str) and value.upper() in kind.__members__:
        return kind[value.upper()]
    names = ", ".join(name.lower() for name in kind.__members__)
    raise ValueError(f"unknown {kind.__name__} {value!r}; choose from {names}")
