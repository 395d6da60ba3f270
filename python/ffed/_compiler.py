"""Runs the C compiler, and tells one compiler from another."""

from __future__ import annotations

import contextlib
import os
import platform
import shlex
import shutil
import subprocess
from pathlib import Path

# None of these reorders arithmetic or drops a NaN. They follow the flags in $CC, and so undo any that do.
FLAGS = [
    "-O3", "-std=gnu99", "-fPIC", "-shared", "-fno-fast-math", "-fno-finite-math-only",
    "-fno-unsafe-math-optimizations", "-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math",
]
if platform.machine() == "x86_64":
    FLAGS.append("-march=native")

# By these GCC, Clang and the MPI wrappers find their flags, headers, libraries and tools.
VARIABLES = (
    "CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "LD_RUN_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX",
    "CCC_OVERRIDE_OPTIONS", "OMPI_CC", "OMPI_CPPFLAGS", "OMPI_CFLAGS", "OMPI_LDFLAGS", "OMPI_LIBS",
    "MPICH_CC",
)


def _command() -> list[str]:
    return shlex.split(os.environ.get("CC", "")) or ["cc"]


def is_present() -> bool:
    return shutil.which(_command()[0]) is not None


def target() -> str:
    """What the code is made for. The nodes of a cluster may share a cache and not their instructions."""
    processor = platform.node()
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as description:
        processor = next((line for line in description if line.startswith("flags")), "")
    return repr((platform.machine(), processor, platform.libc_ver(), FLAGS))


def identity() -> str:
    """The command, the files that it names, and the environment that steers it."""
    files = []
    for word in _command():
        with contextlib.suppress(OSError):
            path = Path(shutil.which(word) or word.lstrip("@")).resolve()
            if path.is_file():
                files.append((str(path), path.stat().st_size, path.stat().st_mtime_ns))
    return repr((_command(), files, [os.environ.get(name) for name in VARIABLES]))


def build(source: str, library: Path) -> bytes:
    compiler = _command()
    # Not through a pipe: if the compiler left early, PETSc's handler of SIGPIPE would end the process.
    file = library.with_suffix(".c")
    file.write_text(source)
    command = [*compiler, *FLAGS, "-x", "c", str(file), "-o", str(library), "-lm"]
    try:
        run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    except OSError as error:
        raise RuntimeError(f"ffed needs a C compiler, and cannot run {compiler[0]}; set CC") from error
    if run.returncode != 0:
        raise RuntimeError(f"{compiler[0]} could not compile the density:\n{run.stderr}")
    return library.read_bytes()
