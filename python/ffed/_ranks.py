"""Makes an exception on any rank an exception on all of them."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import math
import pickle
import sys
import traceback
from typing import Any, Callable, Iterator, TypeVar, cast

from ._native import PETSc, library

# Seconds that a rank whose callback has failed waits for the others. They never come if the callback was to
# meet them in a collective call, and then the only way out is to abort.
PATIENCE = 30.0

Callback = TypeVar("Callback", bound=Callable[..., Any])

library.ffed_first_message.argtypes = [ctypes.c_void_p, ctypes.py_object, ctypes.c_double]
library.ffed_first_message.restype = ctypes.py_object


def first_message(among: int, message: bytes | None) -> bytes | None:
    """That of the lowest rank that has one, among those of the PETSc object at this address."""
    return cast("bytes | None", library.ffed_first_message(among, message, math.inf))


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


def _descendants(kind: type[BaseException]) -> Iterator[type[BaseException]]:
    yield kind
    for child in kind.__subclasses__():
        yield from _descendants(child)


def _try_pickle(value: object) -> bytes | None:
    try:
        return pickle.dumps(value)
    except Exception:
        return None


def _trace(error: BaseException) -> str:
    return "".join(traceback.format_exception(type(error), error, error.__traceback__))


def _pack(error: BaseException) -> bytes:
    lineage = [_name(kind) for kind in type(error).__mro__]
    parts = _try_pickle((error.args, vars(error))) or pickle.dumps(((str(error),), {}))
    return pickle.dumps((_try_pickle(error), lineage, parts, str(error), _trace(error)))


def _unpack(message: bytes) -> BaseException:
    whole, lineage, parts, text, origin = pickle.loads(message)
    error: BaseException | None = None
    with contextlib.suppress(Exception):
        error = pickle.loads(whole)
    if error is None or str(error) != text:
        # Pickle finds no class that is local to a function, and garbles one with an __init__ of its own.
        known = {_name(kind): kind for kind in _descendants(BaseException)}
        kind = next(known[name] for name in lineage if name in known)
        error = kind.__new__(kind)
        error.args, attributes = pickle.loads(parts)
        vars(error).update(attributes)
    error.__cause__ = RuntimeError(f"It was raised on another rank:\n{origin}")
    return error


def _release_locals(error: BaseException | None) -> None:
    """PETSc destroys an object with its last reference, collectively. So no rank's traceback may hold one."""
    pending, seen = [error], set()
    while pending:
        error = pending.pop()
        if error is not None and id(error) not in seen:
            seen.add(id(error))
            traceback.clear_frames(error.__traceback__)
            pending += [error.__cause__, error.__context__]


def raise_on_all(among: int, error: BaseException | None, patience: float = math.inf) -> None:
    """Raises this rank's error, or else another rank's. Collective on the PETSc object at this address."""
    if error is None:
        message = first_message(among, None)
        if message is not None:
            raise _unpack(message)
        return
    if library.ffed_first_message(among, _pack(error), patience) is False:
        reason = "ffed: aborting, since the other ranks still wait inside this callback\n"
        # In one write, or the launcher may put its own notice of the abort between the two parts.
        sys.stderr.write(_trace(error) + reason)
        sys.stderr.flush()
        library.ffed_abort(ctypes.c_void_p(among))
    if library.ffed_rank_count(ctypes.c_void_p(among)) > 1:
        _release_locals(error)
    try:
        raise error
    finally:
        del error  # Or it would hold its own traceback, and the callers' frames, until a collection.


@contextlib.contextmanager
def together(among: int, patience: float = math.inf) -> Iterator[None]:
    """A block that all ranks enter, and that fails on all if it fails on any."""
    try:
        yield
    except BaseException as error:
        raise_on_all(among, error, patience)
    raise_on_all(among, None)


def collective(callback: Callback) -> Callback:
    """Wraps one of petsc4py's own callbacks, so that an exception on any rank is raised on all.

    The callback's first argument must be the TS. Those that are given to ffed need no wrapping.
    """

    @functools.wraps(callback)
    def wrapped(ts: PETSc.TS, *arguments: Any, **keywords: Any) -> Any:
        with together(ts.handle, PATIENCE):
            try:
                return callback(ts, *arguments, **keywords)
            finally:
                del ts, arguments, keywords  # This frame is still running when the others are released.

    return cast(Callback, wrapped)
