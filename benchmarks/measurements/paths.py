"""The ways to run Cahn-Hilliard with ffed, and short runs of them."""

from collections.abc import Callable

from harness.command_line import progress
from harness.launcher import Command, Launcher, Outcome

TOLERANCES = "-ts_rtol 0 -ts_atol 1e-5"
NONLINEAR_ITERATIONS = "total number of nonlinear solver iterations"
# Fine enough that ffed chooses transforms by itself.
FINE_SPACING = 0.25


def declared(cells: int, dimensions: int = 2, spacing: float = 1) -> Command:
    """The example, which declares its system."""
    return Command(
        "cahn_hilliard",
        f"-progress 0 -dim {dimensions} -cells {cells} -length {cells * spacing:g} {TOLERANCES}",
    )


def on_grid_host(cells: int, dimensions: int = 2, spacing: float = FINE_SPACING) -> Command:
    return Command(
        "grid_host",
        f"-ts_type ffed -dim {dimensions} -cells {cells} -spacing {spacing:g} {TOLERANCES}",
        loads_ffed=True,
    )


def on_polynomials(cells: int) -> Command:
    return Command(
        "plain_host",
        f"-ts_type ffed -ts_ffed_linear_model polynomial -cells {cells} -fixed_spacing {TOLERANCES}",
        loads_ffed=True,
    )


PATHS: dict[str, Callable[[int], Command]] = {
    "declared": declared,
    "undeclared, on transforms": on_grid_host,
    "undeclared, on polynomials": on_polynomials,
}
SPACINGS_NOTE = f"The spacing is {FINE_SPACING:g} for the undeclared run on transforms, and otherwise 1."


def run_to(launcher: Launcher, command: Command, end: float, cap: float = 300) -> Outcome:
    progress(f"to t = {end:g}: {command}")
    return launcher.run(command.plus(f"-ts_max_time {end:g}"), cap, save_state=False)


def take_steps(launcher: Launcher, command: Command, steps: int, cap: float = 120) -> Outcome:
    progress(f"{steps} steps on {command.ranks} rank(s): {command}")
    return launcher.run(command.plus(f"-ts_max_steps {steps}"), cap, save_state=False)


def per_step(launcher: Launcher, command: Command, first: int, last: int) -> Callable[[str], float]:
    """Gives the growth of a printed total in each step from first to last, which leaves out the set-up."""
    short, long = take_steps(launcher, command, first), take_steps(launcher, command, last)
    steps = long.number("steps") - short.number("steps")
    return lambda label: (long.number(label) - short.number(label)) / steps
