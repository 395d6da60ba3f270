"""Loads compiled C, and keeps it between runs."""

from __future__ import annotations

import contextlib
import ctypes
import hashlib
import os
import tempfile
from pathlib import Path
from typing import Callable, Iterator, TypeVar

from . import _compiler
from ._native import library as native

DIGEST_BYTES = hashlib.sha256().digest_size
# Several times the size of fenv_t on any processor.
ENVIRONMENT_BYTES = 256

Result = TypeVar("Result")


def folder() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return Path(os.environ.get("FFED_CACHE") or home / "ffed").absolute()


def _digest(*parts: str) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _is_whole(path: Path) -> bool:
    """Loading a damaged library would crash, so each ends with the digest of its bytes."""
    data = path.read_bytes()
    return hashlib.sha256(data[:-DIGEST_BYTES]).digest() == data[-DIGEST_BYTES:]


def _open(path: Path) -> ctypes.CDLL:
    """A library that is linked for fast arithmetic sets the floating-point mode as it loads."""
    mode = ctypes.create_string_buffer(ENVIRONMENT_BYTES)
    native.fegetenv(mode)
    try:
        return ctypes.CDLL(str(path))
    finally:
        native.fesetenv(mode)


@contextlib.contextmanager
def _draft(parent: Path | None) -> Iterator[Path]:
    if parent is not None:
        parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=parent) as scratch:
        yield Path(scratch) / "density.so"


def _with_draft(action: Callable[[Path], Result]) -> Result:
    """In the cache, or else among the temporary files, since its disk may be read-only, full or noexec."""
    with contextlib.suppress(OSError, RuntimeError), _draft(folder()) as path:
        return action(path)
    with _draft(None) as path:
        return action(path)


def _open_copy(data: bytes) -> ctypes.CDLL:
    def open_at(path: Path) -> ctypes.CDLL:
        path.write_bytes(data)
        return _open(path)

    try:
        return _with_draft(open_at)
    except OSError as error:
        raise RuntimeError(f"ffed cannot load the density that it has compiled: {error}") from error


def _open_kept(path: Path) -> ctypes.CDLL | None:
    """None if it is absent or damaged, lacks a run-time library, or lies on a noexec disk."""
    with contextlib.suppress(OSError):
        return _open(path) if _is_whole(path) else None
    return None


def load(identity: str, write_source: Callable[[], str], check: Callable[[ctypes.CDLL], None]) -> ctypes.CDLL:
    """The library of the source that identity stands for, which is written only if it is not in the cache.

    check raises for a library that must be neither used nor kept.
    """
    stem = _digest(identity, _compiler.target())
    kept = folder() / f"{stem}-{_digest(_compiler.identity())}.so"
    library = _open_kept(kept)
    if library is not None:
        return library
    # A compute node may have no compiler. What another has made serves it, if it passes the check here too.
    if not _compiler.is_present():
        with contextlib.suppress(OSError):
            for library in filter(None, map(_open_kept, sorted(folder().glob(f"{stem}-*.so")))):
                with contextlib.suppress(ValueError):
                    check(library)
                    return library

    source = write_source()
    data = _with_draft(lambda path: _compiler.build(source, path))
    library = _open_copy(data)
    check(library)
    with contextlib.suppress(OSError), _draft(folder()) as draft:
        draft.write_bytes(data + hashlib.sha256(data).digest())
        draft.replace(kept)  # Atomic, so that other processes see all of it or none.
    return library
