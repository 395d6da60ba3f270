"""The progress bar of a run."""

from __future__ import annotations

import contextlib
import importlib.util
import sys
from typing import Callable, Iterator

from ._native import PETSc
from ._ranks import together

BAR = "{percentage:3.0f}%|{bar}| t = {n:.4g} of {total:.4g}{postfix} [{elapsed}<{remaining}]"


def _is_watched() -> bool:
    interactive = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return interactive and importlib.util.find_spec("tqdm") is not None


@contextlib.contextmanager
def progress_bar(ts: PETSc.TS, end: float, wanted: bool | None) -> Iterator[Callable[[], None]]:
    """Gives the function that redraws it, which does so on rank 0."""
    bar = None
    with together(ts.handle):
        if end > 0 and ts.getComm().getRank() == 0 and (_is_watched() if wanted is None else wanted):
            from tqdm.auto import tqdm

            bar = tqdm(total=end, bar_format=BAR, miniters=0)

    def redraw() -> None:
        if bar is not None:
            bar.n = min(max(ts.getTime(), 0), end)
            bar.set_postfix_str(f"step {ts.getStepNumber()}", refresh=False)
            bar.update(0)

    try:
        yield redraw
    finally:
        if bar is not None:
            bar.close()
