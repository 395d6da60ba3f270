"""Finds the petsc4py and slepc4py that belong to the libraries which ffed was built with."""

import importlib.util
import json
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent
BUILD: dict[str, str] = json.loads((PACKAGE / "build.json").read_text())


def make_importable(name: str) -> None:
    """Debian and PETSc's own build both keep these packages beside the library, off Python's path."""
    if name in sys.modules or importlib.util.find_spec(name):
        return
    prefix = Path(BUILD[name])
    for folder in (prefix / "lib/python3/dist-packages", prefix / "lib"):
        if (folder / name).is_dir():
            sys.path.append(str(folder))
            return
    raise ModuleNotFoundError(
        f"ffed needs the {name} of the library in {prefix}; on Debian, install python3-{name}-real", name=name
    )


make_importable("petsc4py")
