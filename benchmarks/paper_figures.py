#!/usr/bin/python3
"""Redraws the two figures of Wang, Li and Wu: energy against time, and global error against step count."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from harness import exponential_rk, wind
from harness.command_line import REPOSITORY, new_parser, prepare, progress
from harness.launcher import Array, Command, Launcher
from harness.plots import Curve, Panel, draw
from harness.references import confirmed_reference
from harness.tables import Table

ENERGY_END = 100
ENERGY_STEPS = (1 / 10, 1 / 20, 1 / 100)
ERROR_ENDS = (100, 500, 1000)
ERROR_STEPS = tuple(0.1 / 2**i for i in range(1, 5))

EXPLICIT = "Explicit exponential, order 4"
IMPLICIT_METHODS = {
    "EFFED": "-ts_ffed_method effed -ts_ffed_stages 2 -ts_ffed_quadrature_points 4",
    "AVF": "-ts_ffed_method ffed -ts_ffed_stages 1 -ts_ffed_quadrature_points 4",
    "AVF collocation": "-ts_ffed_method ffed -ts_ffed_stages 2 -ts_ffed_quadrature_points 4",
}
METHODS = (*IMPLICIT_METHODS, EXPLICIT)


def example(options: str, end: float, step: float) -> Command:
    return Command(
        "wind_oscillation", f"-progress 0 -ts_adapt_type none {options} -ts_max_time {end} -ts_dt {step}"
    )


def implicit_run(method: str, end: float, step: float) -> Command:
    # The guard would hide a rise of the energy, which is what the figure is there to show.
    return example(f"{IMPLICIT_METHODS[method]} -ts_ffed_energy_guard 0", end, step)


@cache
def explicit_states(end: float, step: float) -> Array:
    return exponential_rk.integrate(wind.LINEAR, wind.forcing, wind.START, step, round(end / step))


def energy_curve(launcher: Launcher, method: str, step: float) -> Curve:
    if method == EXPLICIT:
        energies = wind.energy(explicit_states(ENERGY_END, step))
        return Curve(method, step * np.arange(len(energies)), energies)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "energy.csv")
        launcher.run(implicit_run(method, ENERGY_END, step).plus(f"-energy_csv {path}"), save_state=False)
        times, energies = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    return Curve(method, times, energies)


def final_state(launcher: Launcher, method: str, end: float, step: float) -> Array:
    if method == EXPLICIT:
        state: Array = explicit_states(max(ERROR_ENDS), step)[round(end / step)]
        return state
    return launcher.run(implicit_run(method, end, step)).state


def error_panel(launcher: Launcher, end: float, table: Table) -> Panel:
    reference = confirmed_reference(
        launcher,
        example("-ts_type rk -ts_rk_type 8vr", end, 2**-8),
        example("-ts_type rk -ts_rk_type 7vr", end, 2**-9),
        agreement=1e-8,
    )
    curves = []
    step_counts = [round(end / step) for step in ERROR_STEPS]
    for method in METHODS:
        progress(f"errors of {method} at T = {end}")
        errors = [
            float(np.abs(final_state(launcher, method, end, step) - reference.state).max())
            for step in ERROR_STEPS
        ]
        table.add(end, method, *(f"{error:.1e}" for error in errors), f"{reference.difference:.0e}")
        curves.append(Curve(method, np.array(step_counts), np.array(errors)))
    return Panel(f"T = {end}", curves, ticks=step_counts)


def main() -> None:
    launcher, output = prepare(
        new_parser(__doc__).parse_args(), default_output=REPOSITORY / "docs" / "images"
    )
    draw(
        [
            Panel(f"h = 1/{1 / step:.0f}", [energy_curve(launcher, method, step) for method in METHODS])
            for step in ENERGY_STEPS
        ],
        "t",
        "energy U",
        output / "paper_energy.png",
        logarithmic=False,
    )
    table = Table(
        "Global error, in the maximum norm",
        ["T", "Method", *(f"h = {step:g}" for step in ERROR_STEPS), "References differ by"],
    )
    draw(
        [error_panel(launcher, end, table) for end in ERROR_ENDS],
        "steps T/h",
        "global error, maximum norm",
        output / "paper_error.png",
    )
    print(f"{table.markdown()}\nSaved paper_energy.png and paper_error.png in {output}")


if __name__ == "__main__":
    main()
