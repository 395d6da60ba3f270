"""The order of accuracy at fixed steps."""

import math

from harness.command_line import progress
from harness.launcher import Command, Launcher, rms_difference
from harness.references import confirmed_reference
from harness.tables import Table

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
