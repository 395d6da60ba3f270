"""What the Python package costs beside the C++ example, once its density is compiled."""

import sys
import time

from harness.command_line import REPOSITORY
from harness.launcher import Command, Launcher
from harness.tables import Table

# The first Python run compiles, and so is never the best.
REPEATS = 6


def measure_python(launcher: Launcher) -> Table:
    table = Table(f"PFHub 1a to t = 100, best of {REPEATS}", ["Program", "Solve, s", "Whole process, s"])
    path = f"{launcher.build.resolve() / 'python'}:{REPOSITORY / 'benchmarks'}"
    commands = {
        "cahn_hilliard": Command("cahn_hilliard", ""),
        "spinodal.py": Command(sys.executable, "-m python_host", environment=(("PYTHONPATH", path),)),
    }
    for name, command in commands.items():
        solves, processes = [], []
        for _ in range(REPEATS):
            start = time.perf_counter()
            solves.append(launcher.run(command, save_state=False).seconds)
            processes.append(time.perf_counter() - start)
        table.add(name, min(solves), min(processes))
    return table
