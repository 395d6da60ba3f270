"""Fine grids, walls, a variable mobility and 3D in grid_host, with the best BDF found for each."""

from dataclasses import replace

from harness.case import TARGET_ERROR, Case, Target, Tuning, adaptive
from harness.launcher import Command

END = 100
REFERENCE_TOLERANCE = 1e-9
# A twentieth of the only error that these cases seek.
REFERENCE_AGREEMENT = 1e-6
# ffed's error is about a tenth of its tolerance.
FFED_GUESS = 10 * TARGET_ERROR

FFED = Command("grid_host", "-ts_type ffed", loads_ffed=True)
# One Newton step, solved loosely.
BDF = Command("grid_host", "-ts_type bdf -snes_type ksponly -ksp_rtol 1e-2")


def ssor_bdf(order: int) -> Command:
    return BDF.plus(f"-ts_bdf_order {order} -ksp_type cg -pc_type eisenstat")


def multigrid(levels: int) -> str:
    """One SSOR sweep a level."""
    return (
        f"-pc_type mg -pc_mg_levels {levels} -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1"
        " -mg_levels_pc_type sor"
    )


def multigrid_bdf(levels: int, lag: int) -> Command:
    """With GMRES. CG is no faster here, and can stall on stale coarse grids."""
    return BDF.plus(
        f"-ts_bdf_order 5 {multigrid(levels)} -snes_lag_preconditioner {lag}"
        " -snes_lag_preconditioner_persists"
    )


def grid_case(title: str, problem: str, grid: str, peer: Tuning, confirmation: Tuning) -> Case:
    return Case(
        title,
        problem,
        END,
        references=(adaptive(FFED, REFERENCE_TOLERANCE), confirmation),
        solvers={"ffed_unmodified": (adaptive(FFED, FFED_GUESS),), "bdf_retuned": (peer,)},
        errors=(TARGET_ERROR,),
        agreement=REFERENCE_AGREEMENT,
        grid=grid,
    )


CASES = {
    "cahn_hilliard_fine": grid_case(
        "Cahn–Hilliard, fine 256²",
        "cahn_hilliard",
        "-cells 256 -spacing 0.25",
        peer=adaptive(multigrid_bdf(4, lag=16), 1.3e-5),
        confirmation=adaptive(multigrid_bdf(4, lag=16), 1e-8),
    ),
    "cahn_hilliard_walls": grid_case(
        "Cahn–Hilliard, fine 256², walls",
        "cahn_hilliard",
        "-cells 256 -spacing 0.25 -boundary noflux",
        # This run magnifies BDF's errors about a thousandfold, however well its linear systems are solved.
        peer=adaptive(multigrid_bdf(4, lag=16).plus("-ts_dt 1e-6"), 3e-8),
        confirmation=adaptive(multigrid_bdf(4, lag=16).plus("-ts_dt 1e-6"), 2e-11),
    ),
    "variable_mobility_128": grid_case(
        "Variable mobility, 128²",
        "variable_mobility",
        "-chi 3 -cells 128 -spacing 0.5",
        peer=adaptive(ssor_bdf(5), 3e-7),
        confirmation=adaptive(ssor_bdf(5), 1e-10),
    ),
    "variable_mobility_256": grid_case(
        "Variable mobility, 256²",
        "variable_mobility",
        "-chi 3 -cells 256 -spacing 0.25",
        peer=adaptive(multigrid_bdf(4, lag=8), 3e-7),
        confirmation=adaptive(multigrid_bdf(4, lag=8), 2e-10),
    ),
    "cahn_hilliard_3d": grid_case(
        "Cahn–Hilliard, 48³",
        "cahn_hilliard",
        "-dim 3 -cells 48 -spacing 0.5",
        peer=adaptive(multigrid_bdf(4, lag=16), 5e-5),
        confirmation=adaptive(multigrid_bdf(4, lag=16), 1e-8),
    ),
}

FINE = CASES["cahn_hilliard_fine"]
CASES["cahn_hilliard_fine"] = replace(
    FINE,
    solvers={**FINE.solvers, "ffed_multigrid": (adaptive(FFED.plus(multigrid(4)), FFED_GUESS),)},
    counted=True,
)

TARGETS = (Target("cahn_hilliard_fine", "ffed_multigrid", ("bdf_retuned",), 1, 2),) + tuple(
    Target(case, "ffed_unmodified", ("bdf_retuned",), at_least, after)
    for case, at_least, after in (
        ("cahn_hilliard_fine", 5, 15),
        ("cahn_hilliard_walls", 5, 15),
        ("variable_mobility_128", 2, 5),
        ("variable_mobility_256", 2, 5),
        ("cahn_hilliard_3d", 3, 10),
    )
)
