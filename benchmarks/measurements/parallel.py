"""Speed-up and communication on two ranks."""

from dataclasses import replace

from harness.launcher import Launcher
from harness.tables import Table
from measurements.paths import (
    NONLINEAR_ITERATIONS,
    PATHS,
    SPACINGS_NOTE,
    on_polynomials,
    per_step,
    take_steps,
)


def measure_ranks(launcher: Launcher) -> Table:
    steps, repeats = 8, 3
    table = Table(
        "Two ranks against one",
        ["Path", "One rank (s)", "Two ranks (s)", "Speed-up"],
        note=f"Cahn–Hilliard at 1024², the first {steps} steps with their set-up; the best of {repeats}."
        f" {SPACINGS_NOTE}",
    )
    for name, path in PATHS.items():
        one, two = (
            min(take_steps(launcher, replace(path(1024), ranks=ranks), steps).seconds for _ in range(repeats))
            for ranks in (1, 2)
        )
        table.add(name, one, two, one / two)
    return table


def measure_communication(launcher: Launcher) -> Table:
    first, last = 10, 30
    table = Table(
        "Communication per step",
        ["Path", "Iterations", "Reductions", "Halo messages", "All-to-alls"],
        note=f"Cahn–Hilliard at 200² on two ranks, steps {first} to {last}, for the busier rank, from"
        f" `-log_view`. {SPACINGS_NOTE}",
    )
    for name, path in PATHS.items():
        growth = per_step(launcher, replace(path(200), ranks=2).plus("-ts_view -log_view"), first, last)
        # Each transform is one all-to-all, which PETSc counts among its reductions.
        transforms = 0 if path is on_polynomials else growth("FFEDTransform")
        table.add(
            name,
            growth(NONLINEAR_ITERATIONS),
            growth("MPI Reductions") - transforms,
            growth("MPI Msg Count"),
            transforms,
        )
    return table
