"""Runs the built programs, and reads what they print and save."""

import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    # One rank needs no daemon, and starts sooner without.
    "OMPI_MCA_ess_singleton_isolated": "1",
}
# The exit codes of timeout(1) when it has stopped, or had to kill, its command.
TIMED_OUT = (124, 137, -9)
VEC_CLASS_ID = 1211214


class RunFailed(Exception):
    """A program ended with an error."""


class RunCapped(RunFailed):
    """A program was stopped at its time cap."""


@dataclass(frozen=True)
class Command:
    program: str
    options: str
    ranks: int = 1
    loads_ffed: bool = False
    environment: tuple[tuple[str, str], ...] = ()

    def plus(self, options: str) -> "Command":
        return replace(self, options=f"{self.options} {options}".strip())

    def __str__(self) -> str:
        return f"{self.program} {self.options}"


@dataclass(frozen=True)
class Outcome:
    output: str
    peak_resident_bytes: int
    state: Array

    def number(self, label: str) -> float:
        """The number that follows the label, on the first line that starts with it."""
        match = re.search(rf"^\s*{re.escape(label)}[:=\s]+(\d[-+.\deE]*)", self.output, re.MULTILINE)
        if match is None:
            raise RunFailed(f"no '{label}' in the output:\n{self.output}")
        return float(match.group(1))

    @property
    def seconds(self) -> float:
        return self.number("solve time")


def read_vector(path: Path) -> Array:
    """Reads a PETSc binary Vec, written with 32- or 64-bit indices."""
    data = path.read_bytes()
    for index_bytes in (4, 8):
        class_id, size = np.frombuffer(data, f">i{index_bytes}", count=2)
        if class_id == VEC_CLASS_ID:
            return np.frombuffer(data, ">f8", count=size, offset=2 * index_bytes).astype(np.float64)
    raise RunFailed(f"{path} is not a PETSc vector")


def rms_difference(first: Array, second: Array) -> float:
    return float(np.sqrt(np.mean((first - second) ** 2)))


def error_message(output: str) -> str:
    """The first lines of PETSc's report, or else the end of the output."""
    lines = [line.partition("PETSC ERROR: ")[2] for line in output.splitlines()]
    boilerplate = ("-----", "See ", "WARNING! There are", "Option left")
    report = [line for line in lines if line and not line.lstrip().startswith(boilerplate)]
    return ": ".join(report[:2]) or " ".join(output.split())[-200:]


@dataclass(frozen=True)
class Launcher:
    build: Path

    def has(self, program: str) -> bool:
        return (self.build / "bin" / program).exists()

    def run(self, command: Command, cap: float = 600, save_state: bool = True) -> Outcome:
        """Runs the command in a scratch directory, for at most cap seconds."""
        build = self.build.resolve()
        arguments = ["timeout", "--kill-after=2", str(cap)]
        if command.ranks > 1:
            arguments += ["mpiexec", "-n", str(command.ranks)]
        arguments += [str(build / "bin" / command.program), *command.options.split()]
        if command.loads_ffed:
            arguments += ["-dll_append", str(build / "lib" / "libffed.so")]
        if save_state:
            # The solution of the FFT peers' TS is a spectrum.
            arguments += [
                "-view_state" if command.program == "fft_peers" else "-ts_view_solution",
                "binary:state",
            ]

        with tempfile.TemporaryDirectory() as scratch, open(Path(scratch, "log"), "w+") as log:
            process = subprocess.Popen(
                arguments,
                cwd=scratch,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={**os.environ, **ENVIRONMENT, **dict(command.environment)},
            )
            try:
                _, status, usage = os.wait4(process.pid, 0)
            except KeyboardInterrupt:
                process.terminate()
                raise
            process.returncode = os.waitstatus_to_exitcode(status)
            output = Path(log.name).read_text()
            if process.returncode in TIMED_OUT:
                raise RunCapped(f"capped at {cap:g} s")
            if process.returncode != 0:
                raise RunFailed(error_message(output))
            state = read_vector(Path(scratch, "state")) if save_state else np.empty(0)
        return Outcome(output, 1024 * usage.ru_maxrss, state)
