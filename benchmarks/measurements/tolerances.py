"""Cost against the tolerance, which should never rise as the tolerance is loosened."""

from harness.launcher import Command, Launcher, RunFailed
from harness.tables import Table
from measurements.paths import run_to

VARIANTS = {"Default": "", "No transforms": "-ts_ffed_fft 0"}


def measure_tolerances(launcher: Launcher) -> Table:
    end = 1000
    table = Table(
        "Cost against the tolerance",
        ["-ts_atol", *(f"{name}: {column}" for name in VARIANTS for column in ("seconds", "steps"))],
        note=f"Cahn–Hilliard in plain_host at 200², to t = {end}. No transforms means `-ts_ffed_fft 0`.",
    )
    for tolerance in ("1e-2", "1e-3", "1e-4", "1e-5", "1e-6"):
        command = Command("plain_host", f"-ts_type ffed -ts_rtol 0 -ts_atol {tolerance}", loads_ffed=True)
        cells: list[object] = []
        for options in VARIANTS.values():
            try:
                outcome = run_to(launcher, command.plus(options), end)
                cells += [outcome.seconds, int(outcome.number("steps"))]
            except RunFailed as failure:
                cells += [failure, ""]
        table.add(tolerance, *cells)
    return table
