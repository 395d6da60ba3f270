"""PFHub 2a, with five fields. The error is that of all of them."""

from harness.case import TARGET_ERROR, Case, Target, adaptive, fixed
from harness.grid_cases import END, REFERENCE_AGREEMENT
from harness.launcher import Command
from harness.plain_cases import etdrk4, ffed_declared

# One Newton step, and CG with over-relaxed SSOR. At omega = 1.6 it stalls.
LEAN_BDF5 = Command(
    "ripening_host",
    "-ts_type bdf -ts_bdf_order 5 -ts_max_snes_failures -1 -snes_type ksponly -ksp_type cg -ksp_rtol 1e-2"
    " -pc_type eisenstat -pc_eisenstat_omega 1.3",
)
FFED = ffed_declared("ostwald_ripening")
# The first steps must be short, and stability ends at a step of about 0.03.
ETDRK4 = etdrk4("-eta_shift 2 -grading 0.2 -fftw_measure")

CASES = {
    "ostwald_ripening": Case(
        "Ostwald ripening",
        "ostwald_ripening",
        END,
        references=(adaptive(FFED, 1e-7), fixed(ETDRK4, 0.008)),
        solvers={
            "ffed_declared": (adaptive(FFED, 8e-5),),
            "bdf_retuned": (adaptive(LEAN_BDF5, 1.6e-6),),
            "etdrk4": (fixed(ETDRK4, 0.03),),
        },
        errors=(TARGET_ERROR,),
        agreement=REFERENCE_AGREEMENT,
    )
}

TARGETS = (Target("ostwald_ripening", "ffed_declared", ("bdf_retuned", "etdrk4"), 3, 10),)
