"""The memory that a solve adds to its program's."""

from dataclasses import replace

from harness.launcher import Launcher
from harness.tables import Table
from measurements.paths import PATHS, SPACINGS_NOTE, take_steps


def measure_memory(launcher: Launcher) -> Table:
    cells, steps = 512, 25
    table = Table(
        "Memory at r = 3",
        ["Path", "State vectors", "Above"],
        note=f"Peak resident size over {steps} steps of Cahn–Hilliard at {cells}². {SPACINGS_NOTE}",
    )
    # Freed set-up buffers must leave the process, or the solve would reuse them unseen.
    release = (("MALLOC_MMAP_THRESHOLD_", "65536"),)
    vector_bytes = 8 * cells**2

    for name, path in PATHS.items():
        command = replace(path(cells), environment=release)
        outcome = take_steps(launcher, command, steps)
        if command.loads_ffed:
            before = outcome.number("resident bytes before the solve")
            baseline = "the host's size before TSSolve"
        else:
            before = take_steps(launcher, command.plus("-ts_type euler"), 0).peak_resident_bytes
            baseline = "the peak of `-ts_type euler -ts_max_steps 0`"
        table.add(name, (outcome.peak_resident_bytes - before) / vector_bytes, baseline)
    return table
