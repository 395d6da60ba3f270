"""Finite elements, where functions and solves are dear. Both solvers use PETSc's LU, and the error is c's."""

from harness.case import TARGET_ERROR, Case, Target, Tuning, adaptive
from harness.grid_cases import END, REFERENCE_AGREEMENT
from harness.launcher import Command

# One Newton step, whose GMRES corrects a factorisation that is kept for several steps.
LEAN_BDF5 = "-ts_type bdf -ts_bdf_order 5 -snes_type ksponly -ksp_rtol 1e-2"
EVERY_OTHER_JACOBIAN = "-snes_lag_jacobian 2 -snes_lag_jacobian_persists"
REFERENCE_TOLERANCE = 1e-7


def lagged(options: str, lag: int) -> str:
    return f"{options} -snes_lag_preconditioner {lag} -snes_lag_preconditioner_persists"


def element_case(title: str, ffed: Command, peer: Tuning, guess: float) -> Case:
    bdf = Command(ffed.program, f"{ffed.options} {lagged(LEAN_BDF5, 4)}", loads_ffed=ffed.loads_ffed)
    return Case(
        title,
        ffed.program,
        END,
        references=(adaptive(ffed, REFERENCE_TOLERANCE), adaptive(bdf, REFERENCE_TOLERANCE / 100)),
        solvers={"ffed_unmodified": (adaptive(ffed, guess),), "bdf_retuned": (peer,)},
        errors=(TARGET_ERROR,),
        agreement=REFERENCE_AGREEMENT,
        fields=2,
        counted=True,
    )


EXAMPLE = Command("cahn_hilliard_fem", "-progress 0")
HOST = Command("element_host", "-cells 32 -pc_type lu")

CASES = {
    "elements_t": element_case(
        "Elements on a T",
        EXAMPLE,
        adaptive(EXAMPLE.plus(lagged(LEAN_BDF5, 16)), 7e-6),
        guess=1e-3,
    ),
    "elements_dear": element_case(
        "PetscFE, 32²",
        Command(HOST.program, f"{HOST.options} -ts_type ffed", loads_ffed=True),
        adaptive(HOST.plus(f"{LEAN_BDF5} {EVERY_OTHER_JACOBIAN}"), 3e-5),
        guess=1e-3,
    ),
}

TARGETS = (
    Target("elements_t", "ffed_unmodified", ("bdf_retuned",), 1.5, 3),
    Target("elements_dear", "ffed_unmodified", ("bdf_retuned",), 1, 2),
)
