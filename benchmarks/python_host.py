"""Runs the Python example, and prints the time that evolve() takes as the other programs print theirs."""

import runpy
import time
from pathlib import Path
from typing import Any

import ffed

evolve = ffed.evolve


def timed(*arguments: Any, **keywords: Any) -> ffed.Run:
    start = time.perf_counter()
    run = evolve(*arguments, **keywords)
    print(f"solve time: {time.perf_counter() - start:.4f} s")
    return run


if __name__ == "__main__":
    ffed.evolve = timed
    runpy.run_path(str(Path(__file__).resolve().parents[1] / "examples/minimal/spinodal.py"))
