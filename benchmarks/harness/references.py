"""Reference solutions, each confirmed by a second integrator and cached in the build directory."""

import hashlib
from dataclasses import dataclass

import numpy as np

from harness.command_line import progress
from harness.launcher import Array, Command, Launcher, rms_difference


@dataclass(frozen=True)
class Reference:
    state: Array
    # The RMS difference from the second integrator.
    difference: float


def cached_state(launcher: Launcher, command: Command) -> Array:
    folder = launcher.build / "benchmark_references"
    path = folder / f"{hashlib.sha256(str(command).encode()).hexdigest()[:16]}.npy"
    if not path.exists():
        progress(f"reference, computed once: {command}")
        state = launcher.run(command, cap=3600).state
        folder.mkdir(exist_ok=True)
        partial = path.with_suffix(".partial.npy")
        np.save(partial, state)
        partial.replace(path)
    cached: Array = np.load(path)
    return cached


def confirmed_reference(
    launcher: Launcher, first: Command, second: Command, agreement: float, fields: int = 1
) -> Reference:
    """The first field after the first command. The second's must be within the given RMS distance of it."""
    state = cached_state(launcher, first)[::fields]
    difference = rms_difference(state, cached_state(launcher, second)[::fields])
    if not difference <= agreement:
        raise SystemExit(
            f"The references differ by {difference:.1e}, above {agreement:.1e}:\n{first}\n{second}"
        )
    return Reference(state, difference)
