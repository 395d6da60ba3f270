"""Compiles C into shared libraries, and keeps them between runs."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import os
import platform
import shlex
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

# None of these reorders arithmetic or drops a NaN.
FLAGS = ["-O3", "-std=gnu99", "-fPIC", "-shared", "-fopenmp-simd", "-fno-math-errno", "-fno-trapping-math"]
if platform.machine() == "x86_64":
    FLAGS.append("-march=native")

DIGEST_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return Path(os.environ.get("FFED_CACHE") or home / "ffed").absolute()


def _processor() -> str:
    """The nodes of a cluster may share a cache and not their instructions."""
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as description:
        return next((line for line in description if line.startswith("flags")), platform.machine())
    return platform.node()


def _is_whole(path: Path) -> bool:
    """Loading a damaged library would crash, so each ends with the digest of its bytes."""
    try:
        data = path.read_bytes()
    except OSError:
        return False
    return hashlib.sha256(data[:-DIGEST_BYTES]).digest() == data[-DIGEST_BYTES:]


def _compile(source: str, target: Path) -> None:
    compiler = shlex.split(os.environ.get("CC") or "cc")
    command = [*compiler, *FLAGS, "-x", "c", "-", "-o", str(target), "-lm"]
    try:
        run = subprocess.run(command, input=source, capture_output=True, text=True)
    except OSError as error:
        raise RuntimeError(f"ffed needs a C compiler, and cannot run {compiler[0]}; set CC") from error
    if run.returncode != 0:
        raise RuntimeError(f"{compiler[0]} could not compile the density:\n{run.stderr}")
    with target.open("ab") as library:
        library.write(hashlib.sha256(target.read_bytes()).digest())


def load(identity: str, write_source: Callable[[], str]) -> ctypes.CDLL:
    """The library of the source that identity stands for, which is written only if it is not in the cache."""
    name = hashlib.sha256("\n".join([identity, _processor(), *FLAGS]).encode()).hexdigest() + ".so"
    kept = folder() / name
    if _is_whole(kept):
        return ctypes.CDLL(str(kept))
    try:
        kept.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(dir=kept.parent)
    except OSError:  # With no cache to write to, each run compiles.
        scratch = tempfile.TemporaryDirectory()
    with scratch:
        draft = Path(scratch.name) / name
        _compile(write_source(), draft)
        library = ctypes.CDLL(str(draft))
        with contextlib.suppress(OSError):
            draft.replace(kept)  # Atomic, so that other processes see all of it or none.
        return library
