#!/usr/bin/python3
"""Measures how ffed scales with ranks and grid size, its memory, its communication and its order."""

import math
from collections.abc import Callable
from dataclasses import replace

from harness.command_line import new_parser, prepare, progress
from harness.launcher import Command, Launcher, Outcome, RunCapped, RunFailed, rms_difference
from harness.references import confirmed_reference
from harness.tables import Table, publish

TOLERANCES = "-ts_rtol 0 -ts_atol 1e-5"
NONLINEAR_ITERATIONS = "total number of nonlinear solver iterations"
LINEAR_ITERATIONS = "total number of linear solver iterations"


def fft_path(cells: int, dimensions: int = 2) -> Command:
    """Cahn-Hilliard at unit spacing."""
    return Command(
        "cahn_hilliard", f"-progress 0 -dim {dimensions} -cells {cells} -length {cells} {TOLERANCES}"
    )


def assembled_path(cells: int) -> Command:
    """The same in two dimensions, in a host that declares nothing."""
    return Command("plain_host", f"-ts_type ffed -cells {cells} -fixed_spacing {TOLERANCES}", loads_ffed=True)


PATHS: dict[str, Callable[[int], Command]] = {"FFT": fft_path, "assembled": assembled_path}


def take_steps(launcher: Launcher, command: Command, steps: int, cap: float = 120) -> Outcome:
    progress(f"{steps} steps on {command.ranks} rank(s): {command}")
    return launcher.run(command.plus(f"-ts_max_steps {steps}"), cap, save_state=False)


def per_step(launcher: Launcher, command: Command, first: int, last: int) -> Callable[[str], float]:
    """Gives the growth of a printed total in each step from first to last, which leaves out the set-up."""
    short, long = take_steps(launcher, command, first), take_steps(launcher, command, last)
    steps = long.number("steps") - short.number("steps")
    return lambda label: (long.number(label) - short.number(label)) / steps


def measure_ranks(launcher: Launcher) -> Table:
    steps, repeats = 8, 3
    table = Table(
        "Two ranks against one",
        ["Path", "One rank (s)", "Two ranks (s)", "Speed-up"],
        note=f"Cahn–Hilliard at 1024², the first {steps} steps with their set-up; the best of {repeats}.",
    )
    for name, path in PATHS.items():
        one, two = (
            min(take_steps(launcher, replace(path(1024), ranks=ranks), steps).seconds for _ in range(repeats))
            for ranks in (1, 2)
        )
        table.add(name, one, two, one / two)
    return table


def measure_cost(launcher: Launcher) -> Table:
    table = Table(
        "Cost per step on the FFT path",
        ["Grid", "ms a step", "Iterations a step", "ms an iteration", "ns an iteration / (N log₂ N)"],
        note="Cahn–Hilliard at unit spacing, without the set-up and the first step.",
    )
    for cells, dimensions, steps in ((256, 2, 7), (512, 2, 7), (1024, 2, 7), (2048, 2, 7), (128, 3, 7)):
        growth = per_step(launcher, fft_path(cells, dimensions).plus("-ts_view"), 1, steps)
        seconds, iterations = growth("solve time"), growth(NONLINEAR_ITERATIONS)
        size = cells**dimensions
        table.add(
            f"{cells}{'²' if dimensions == 2 else '³'}",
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
                table.add(problem, f"{cells}²", capped, "", "")
                break
            linear = outcome.number("linear iterations")
            table.add(
                problem,
                f"{cells}²",
                outcome.number("nonlinear iterations") / steps,
                linear / steps,
                linear / outcome.number("KSPSolve"),
            )
    return table


def measure_memory(launcher: Launcher) -> Table:
    cells, steps = 512, 25
    table = Table(
        "Memory at r = 3",
        ["Path", "State vectors", "Above"],
        note=f"Peak resident size over {steps} steps of Cahn–Hilliard at {cells}².",
    )
    # Freed set-up buffers must leave the process, or the solve would reuse them unseen.
    release = (("MALLOC_MMAP_THRESHOLD_", "65536"),)
    vector_bytes = 8 * cells**2

    declared = replace(fft_path(cells), environment=release)
    idle = take_steps(launcher, declared.plus("-ts_type euler"), 0).peak_resident_bytes
    peak = take_steps(launcher, declared, steps).peak_resident_bytes
    table.add("FFT", (peak - idle) / vector_bytes, "the peak of `-ts_type euler -ts_max_steps 0`")

    outcome = take_steps(launcher, replace(assembled_path(cells), environment=release), steps)
    before = outcome.number("resident bytes before the solve")
    table.add(
        "assembled", (outcome.peak_resident_bytes - before) / vector_bytes, "the host's size before TSSolve"
    )
    return table


def measure_communication(launcher: Launcher) -> Table:
    first, last = 10, 30
    table = Table(
        "Communication per step",
        ["Path", "Iterations", "Reductions", "Halo messages", "All-to-alls"],
        note=f"Cahn–Hilliard at 200² on two ranks, steps {first} to {last}, for the busier rank, from"
        " `-log_view`.",
    )
    for name, path in PATHS.items():
        growth = per_step(launcher, replace(path(200), ranks=2).plus("-ts_view -log_view"), first, last)
        # Each transform is one all-to-all, which PETSc counts among its reductions.
        transforms = growth("FFEDTransform") if name == "FFT" else 0
        table.add(
            name,
            growth(NONLINEAR_ITERATIONS),
            growth("MPI Reductions") - transforms,
            growth("MPI Msg Count"),
            transforms,
        )
    return table


# Each problem's longest step, and the step at which an explicit method gives its reference.
ORDER_PROBLEMS = {
    "wind oscillation, not stiff": (Command("wind_oscillation", "-ts_max_time 1"), 1 / 8, 2**-11),
    "Allen–Cahn, ‖A‖ = 131, smooth start": (
        Command("allen_cahn", "-cells 128 -kappa 1e-3 -ts_max_time 4"),
        1.0,
        2**-7,
    ),
    "Cahn–Hilliard, ‖KA‖ = 640, start with a jump": (
        Command("cahn_hilliard", "-cells 48 -length 48 -ts_max_time 4"),
        1.0,
        2**-11,
    ),
}


def measure_order(launcher: Launcher) -> Table:
    halvings = 5
    table = Table(
        "Order at fixed steps",
        ["Problem", "r", "h", *(f"h/{2**k}" for k in range(1, halvings))],
        note="RMS error at the final time, and in brackets the order against the step before. No order"
        " is given where the error is within 30 times the reference's or rounding.",
    )
    for name, (problem, longest, explicit_step) in ORDER_PROBLEMS.items():
        progress(f"order: {name}")
        fixed = problem.plus("-progress 0 -ts_adapt_type none")
        explicit = fixed.plus("-ts_type rk -ts_rk_type")
        reference = confirmed_reference(
            launcher,
            explicit.plus(f"8vr -ts_dt {explicit_step}"),
            explicit.plus(f"7vr -ts_dt {explicit_step / 2}"),
            agreement=1e-12,
        )
        floor = 30 * max(reference.difference, 1e-15)
        for stages in range(1, 5):
            errors = [
                rms_difference(
                    reference.state,
                    launcher.run(fixed.plus(f"-ts_ffed_stages {stages} -ts_dt {longest / 2**k}")).state,
                )
                for k in range(halvings)
            ]
            cells = [
                f"{error:.1e}" + (f" ({math.log2(coarser / error):.1f})" if error > floor else "")
                for coarser, error in zip(errors, errors[1:])
            ]
            table.add(f"{name}, h = {longest:g}", stages, f"{errors[0]:.1e}", *cells)
    return table


MEASUREMENTS = {
    "ranks": measure_ranks,
    "cost": measure_cost,
    "multigrid": measure_multigrid,
    "memory": measure_memory,
    "communication": measure_communication,
    "order": measure_order,
}


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=MEASUREMENTS, default=list(MEASUREMENTS))
    arguments = parser.parse_args()
    launcher, output = prepare(arguments)
    tables, failures = [], []
    for name in arguments.only:
        try:
            tables.append(MEASUREMENTS[name](launcher))
            tables[-1].write_csv(output / f"{name}.csv")
        except RunFailed as failure:
            failures.append(f"{name} failed: {failure}")
    publish(tables, output / "scaling.md")
    if failures:
        raise SystemExit("\n".join(failures))


if __name__ == "__main__":
    main()
