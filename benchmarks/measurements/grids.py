"""Cost and iterations against the grid's size, spacing and boundary."""

import math

from harness.launcher import Command, Launcher, RunCapped
from harness.tables import Table
from measurements.paths import (
    NONLINEAR_ITERATIONS,
    TOLERANCES,
    declared,
    on_grid_host,
    per_step,
    run_to,
    take_steps,
)


def grid_name(cells: int, dimensions: int = 2) -> str:
    return f"{cells}{'²' if dimensions == 2 else '³'}"


def measure_cost(launcher: Launcher) -> Table:
    table = Table(
        "Cost per step of a declared system",
        ["Grid", "ms a step", "Iterations a step", "ms an iteration", "ns an iteration / (N log₂ N)"],
        note="Cahn–Hilliard at unit spacing, without the set-up and the first step.",
    )
    for cells, dimensions, steps in ((256, 2, 7), (512, 2, 7), (1024, 2, 7), (2048, 2, 7), (128, 3, 7)):
        growth = per_step(launcher, declared(cells, dimensions).plus("-ts_view"), 1, steps)
        seconds, iterations = growth("solve time"), growth(NONLINEAR_ITERATIONS)
        size = cells**dimensions
        table.add(
            grid_name(cells, dimensions),
            f"{1e3 * seconds:.1f}",
            iterations,
            f"{1e3 * seconds / iterations:.1f}",
            1e9 * seconds / iterations / (size * math.log2(size)),
        )
    return table


def measure_multigrid(launcher: Launcher) -> Table:
    steps = 2
    table = Table(
        "Iterations under refinement, with multigrid",
        ["Problem", "Grid", "Nonlinear a step", "Linear a step", "Linear a solve"],
        note=f"The undeclared host on a fixed domain, with `-pc_type mg`: {steps} steps of 0.25.",
    )
    for problem, coarsest, levels in (("allen_cahn", 16, (4, 5, 6)), ("cahn_hilliard", 25, (3, 4, 5))):
        for level in levels:
            cells = coarsest * 2 ** (level - 1)
            command = Command(
                "plain_host",
                f"-problem {problem} -cells {cells} -ts_type ffed {TOLERANCES}"
                f" -ts_adapt_type none -ts_dt 0.25 -pc_type mg -pc_mg_levels {level} -log_view",
                loads_ffed=True,
            )
            try:
                outcome = take_steps(launcher, command, steps, cap=40)
            except RunCapped as capped:
                table.add(problem, grid_name(cells), capped, "", "")
                break
            linear = outcome.number("linear iterations")
            table.add(
                problem,
                grid_name(cells),
                outcome.number("nonlinear iterations") / steps,
                linear / steps,
                linear / outcome.number("KSPSolve"),
            )
    return table


def measure_refinement(launcher: Launcher) -> Table:
    length, end = 64, 100
    table = Table(
        "Iterations under refinement, with default options",
        ["Spacing", "Grid", "Steps", "Rejected", "Iterations a step", "Seconds"],
        note=f"Periodic Cahn–Hilliard in grid_host on a square of side {length}, to t = {end}. The iterations"
        " include those of rejected steps.",
    )
    for spacing in (1, 0.5, 0.25, 0.125):
        cells = round(length / spacing)
        outcome = run_to(launcher, on_grid_host(cells, spacing=spacing), end)
        steps, rejected = outcome.number("steps"), outcome.number("rejected steps")
        iterations = outcome.number("nonlinear iterations")
        table.add(spacing, grid_name(cells), int(steps), int(rejected), iterations / steps, outcome.seconds)
    return table


def measure_walls(launcher: Launcher) -> Table:
    end = 100
    table = Table(
        "Walls against periodic",
        [
            "Program",
            "Grid",
            "Periodic: ms an iteration",
            "Walls: ms an iteration",
            "Ratio an iteration",
            "Periodic: run (s)",
            "Walls: run (s)",
            "Ratio a run",
        ],
        note=f"Cahn–Hilliard to t = {end} with its set-up, at spacing 0.25 in 2D and 0.5 in 3D. The two"
        " boundaries give different solutions, and so different numbers of iterations.",
    )
    for name, path in (("declared", declared), ("undeclared", on_grid_host)):
        for cells, dimensions, spacing in ((256, 2, 0.25), (64, 3, 0.5)):
            command = path(cells, dimensions, spacing).plus("-ts_view -boundary")
            periodic, walls = (run_to(launcher, command.plus(side), end) for side in ("periodic", "noflux"))
            periodic_ms, walls_ms = (
                1e3 * outcome.seconds / outcome.number(NONLINEAR_ITERATIONS) for outcome in (periodic, walls)
            )
            table.add(
                name,
                grid_name(cells, dimensions),
                periodic_ms,
                walls_ms,
                walls_ms / periodic_ms,
                periodic.seconds,
                walls.seconds,
                walls.seconds / periodic.seconds,
            )
    return table
