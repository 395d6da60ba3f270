"""Small problems for the benchmark programs."""

import os
import re
from functools import cache
from pathlib import Path

from harness.launcher import Command, Launcher

LAUNCHER = Launcher(Path(os.environ["FFED_BUILD"]))
# Spacings of 6.25 and 1/15 leave these non-stiff, so that every method shows its classical order.
SMALL_PROBLEMS = (
    "-problem cahn_hilliard -cells 32 -ts_max_time 8",
    "-problem allen_cahn -cells 15 -ts_max_time 8",
)


@cache
def reference(problem):
    options = "-form rhs -ts_type rk -ts_rk_type 8vr -ts_adapt_type none -ts_dt 0.0625"
    return LAUNCHER.run(Command("plain_host", f"{problem} {options}"))


def jacobian_mismatch(command):
    """The largest relative distance of the program's Jacobian from differences of its residual."""
    # The long step keeps the shift from hiding the rest of the matrix.
    one_step = command.plus("-ts_type beuler -ts_dt 0.5 -ts_max_steps 1 -snes_test_jacobian")
    output = LAUNCHER.run(one_step).output
    return max(float(value) for value in re.findall(r"/\|\|J\|\|_F = ([^,]+),", output))
