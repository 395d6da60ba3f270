"""Lets Ctrl-C end a run within a step, and on all ranks at the same point."""

from __future__ import annotations

import contextlib
import functools
import signal
import threading
from types import FrameType
from typing import Callable, Iterator

from ._ranks import together

# The ranks confer once in so many values of the density: a fraction of a second, and no cost on a small grid.
VALUES_BETWEEN_POLLS = 2**16


class Interrupts:
    """Among the ranks of the PETSc object at an address, whose state has so many values."""

    def __init__(self, among: int, values: int) -> None:
        self._among = among
        self._passes_between_polls = max(VALUES_BETWEEN_POLLS // values, 1)
        self._passes = 0
        self._held: Callable[[], object] | None = None

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keeps the program's handler for poll(). Elsewhere it would raise on one rank alone."""
        handler = signal.getsignal(signal.SIGINT)
        is_ours = callable(handler) and threading.current_thread() is threading.main_thread()

        def hold(number: int, frame: FrameType | None) -> None:
            if callable(handler):
                self._held = functools.partial(handler, number, None)

        if is_ours:
            signal.signal(signal.SIGINT, hold)
        try:
            yield
            self.poll()
        finally:
            if is_ours:
                signal.signal(signal.SIGINT, handler)

    def poll(self) -> None:
        """Collective."""
        with together(self._among):
            if self._held is not None:
                held, self._held = self._held, None
                held()

    def end_pass(self, state: int) -> None:
        """Collective."""
        self._passes += 1
        if self._passes % self._passes_between_polls == 0:
            self.poll()
