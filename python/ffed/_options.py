"""PETSc's options during a run. The arguments of the run overrule those that would change their meaning."""

from __future__ import annotations

import contextlib
import warnings
from typing import Iterator, Mapping

from ._native import Bool, PETSc, fetch

# The objects of a run that span its ranks read options that begin so. Any others may be the program's own.
SHARED_FAMILIES = ("ts_", "snes_", "npc_", "ksp_", "pc_", "mg_", "fieldsplit_", "mat_", "mfn_", "vec_", "dm_")


def _database() -> dict[str, str]:
    """PETSc ignores the case of a name."""
    return {name.lower(): value or "" for name, value in PETSc.Options().getAll().items()}


def by_name(options: Mapping[str, object] | None) -> dict[str, object]:
    if not isinstance(options, (Mapping, type(None))) or not all(isinstance(x, str) for x in options or {}):
        raise TypeError(f"options must map the names of options to their values, but is {options!r}")
    return {name.lstrip("-").lower(): value for name, value in (options or {}).items()}


def is_given(name: str) -> bool:
    return bool(PETSc.Options().hasName(name))


def shared_options() -> list[tuple[str, str]]:
    """Those on which the ranks must agree, wherever they came from."""
    return sorted(item for item in _database().items() if item[0].startswith(SHARED_FAMILIES))


def _says(text: str, meaning: object) -> bool:
    with contextlib.suppress(ValueError):
        return float(text) == meaning
    return text.lower() == meaning


def _overruled(end: float, step: float | None) -> dict[str, tuple[str, object]]:
    """Each option with the argument that overrules it, and the value that would agree with that."""
    by_times = {"ts_max_time": end, "ts_final_time": end, "ts_exact_final_time": "matchstep"}
    by_times.update(ts_time_span=None, ts_eval_times=None)
    by_step = {} if step is None else {"ts_dt": step, "ts_time_step": step, "ts_adapt_type": "none"}
    return {
        **{name: ("times", value) for name, value in by_times.items()},
        **{name: ("step", value) for name, value in by_step.items()},
    }


@contextlib.contextmanager
def petsc_options(options: Mapping[str, object], end: float, step: float | None) -> Iterator[None]:
    """Puts the options in PETSc's database, and warns of any that is overruled or that nothing has read."""
    database, before, overruled = PETSc.Options(), _database(), _overruled(end, step)
    try:
        for name, value in options.items():
            database.delValue(name)
            database.setValue(name, value)
        complaints = [
            f"the argument {overruled[name][0]} overrules the option {name!r}"
            for name, text in _database().items()
            if name in overruled and not _says(text, overruled[name][1])
        ]
        for name in overruled:
            database.delValue(name)
        if step is not None:
            database.setValue("ts_adapt_type", "none")
        yield
        for name in options:
            if name not in overruled and not fetch("PetscOptionsUsed", Bool, None, name.encode()):
                complaints.append(f"nothing read the option {name!r}")
    finally:
        for name in {*options, *overruled}:
            database.delValue(name)
            if name in before:
                database.setValue(name, before[name] or None)
    for complaint in complaints:
        warnings.warn(complaint, stacklevel=5)  # Past contextlib and evolve().
