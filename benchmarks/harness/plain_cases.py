"""The examples' default problems, and each solver's tuned options for them."""

from harness.case import Case, Target, Tuning, adaptive, both, fixed
from harness.launcher import Command


def host(options: str) -> Command:
    return Command("plain_host", f"{options} -ts_max_snes_failures -1")


def etdrk4(options: str) -> Command:
    return Command("fft_peers", f"-method etdrk4 {options}")


def fft_arkimex(options: str) -> Command:
    return Command("fft_peers", f"-method arkimex -ts_arkimex_type 4 {options}")


def ffed_declared(example: str) -> Command:
    return Command(example, "-progress 0")


FFED_UNMODIFIED = Command("plain_host", "-ts_type ffed", loads_ffed=True)
FFED_LANCZOS = FFED_UNMODIFIED.plus("-ts_ffed_mfn_type lanczos")

# The best of a search over orders, Krylov methods, preconditioners and inner tolerances. It takes one Newton
# step, and uses CG even on the slightly nonsymmetric Cahn-Hilliard matrix. At -ksp_rtol 0.1 it stalls.
LEAN_BDF = host("-ts_type bdf -snes_type ksponly -ksp_type cg")
PLAIN_CG_BDF5 = LEAN_BDF.plus("-ts_bdf_order 5 -pc_type none")
SSOR_BDF5 = LEAN_BDF.plus("-ts_bdf_order 5 -pc_type eisenstat")
PLAIN_CG_BDF6 = LEAN_BDF.plus("-ts_bdf_order 6 -pc_type none")

ROSW = host("-ts_type rosw -ts_rosw_type shamp4 -ksp_type cg")
DISCGRAD = host("-ts_type discgrad -snes_rtol 1e-3 -ksp_type cg -ksp_rtol 1e-3")
ARKIMEX = host("-ts_type arkimex -ts_arkimex_type 4")
IMPLICIT_ARKIMEX = ARKIMEX.plus("-snes_rtol 1e-3 -snes_lag_jacobian 5 -ksp_type cg -ksp_rtol 1e-2")
SPLIT_ARKIMEX = ARKIMEX.plus("-form imex -shift -0.4 -snes_type ksponly -ksp_type cg -pc_type none")
RK3 = host("-form rhs -ts_type rk -ts_rk_type 3bs")
RK5 = host("-form rhs -ts_type rk -ts_rk_type 5dp")


def rosw(preconditioner: str, looser_guess: float, tighter_guess: float) -> tuple[Tuning, Tuning]:
    """No Newton iteration corrects its linear solves, so they must tighten with the error."""
    command = ROSW.plus(f"-pc_type {preconditioner} -ksp_rtol")
    return adaptive(command.plus("1e-4"), looser_guess), adaptive(command.plus("1e-7"), tighter_guess)


SLOW_CAHN_HILLIARD_PEERS = {
    "arkimex": both(adaptive(IMPLICIT_ARKIMEX.plus("-pc_type eisenstat"), 1e-6), 1e-10),
    "rosw": rosw("eisenstat", 3e-7, 1e-10),
    "rk": both(adaptive(RK3, 1e-4), 1e-8),
    "discgrad": both(fixed(DISCGRAD.plus("-pc_type eisenstat"), 0.05, order=2), 1e-3),
}

# The FFT peers are most accurate with a negative shift, near f'' in the spinodal region. Only where
# stability limits the step does a larger one pay.
CASES = {
    "cahn_hilliard_1000": Case(
        "Cahn–Hilliard to t = 1000",
        "cahn_hilliard",
        1000,
        references=(
            adaptive(SSOR_BDF5.plus("-ksp_rtol 1e-2"), 1e-12),
            fixed(etdrk4("-shift -0.3 -grading 0.35 -fftw_measure"), 0.02),
        ),
        solvers={
            "ffed_declared": both(adaptive(ffed_declared("cahn_hilliard"), 7e-5), 5e-8),
            "ffed_unmodified": both(adaptive(FFED_UNMODIFIED, 8e-5), 1e-7),
            "bdf_retuned": both(adaptive(SSOR_BDF5.plus("-ksp_rtol 3e-2"), 1e-6), 2.5e-11),
            "etdrk4": (
                fixed(etdrk4("-shift 0 -grading 0.15"), 0.7),
                fixed(etdrk4("-shift -0.3 -grading 0.3 -fftw_measure"), 0.094),
            ),
            "fft_arkimex": (
                fixed(fft_arkimex("-shift 0.6 -fftw_measure"), 0.3),
                fixed(fft_arkimex("-shift 0 -fftw_measure"), 0.025),
            ),
            **SLOW_CAHN_HILLIARD_PEERS,
        },
    ),
    "cahn_hilliard_100": Case(
        "Cahn–Hilliard to t = 100",
        "cahn_hilliard",
        100,
        references=(
            fixed(etdrk4("-shift -0.4 -grading 0.3"), 0.014),
            adaptive(SSOR_BDF5.plus("-ksp_rtol 1e-2"), 5e-13),
        ),
        solvers={
            "ffed_declared": both(adaptive(ffed_declared("cahn_hilliard"), 1e-4), 5e-8),
            "ffed_unmodified": both(adaptive(FFED_UNMODIFIED, 1e-4), 5e-8),
            "ffed_lanczos": both(adaptive(FFED_LANCZOS, 1e-4), 5e-8),
            "bdf_retuned": (
                adaptive(SSOR_BDF5.plus("-ksp_rtol 3e-2"), 9e-7),
                adaptive(PLAIN_CG_BDF5.plus("-ksp_rtol 3e-2"), 5.5e-11),
            ),
            "etdrk4": (fixed(etdrk4("-shift -0.35"), 0.46), fixed(etdrk4("-shift -0.4 -grading 0.2"), 0.058)),
            "fft_arkimex": (
                fixed(fft_arkimex("-shift 0.2"), 0.27),
                fixed(fft_arkimex("-shift 0 -fftw_measure"), 0.018),
            ),
            **SLOW_CAHN_HILLIARD_PEERS,
        },
    ),
    "allen_cahn_100": Case(
        "Allen–Cahn to t = 100",
        "allen_cahn",
        100,
        references=(
            adaptive(PLAIN_CG_BDF6.plus("-ksp_rtol 1e-3"), 1e-12),
            fixed(etdrk4("-shift -0.5"), 0.025),
        ),
        solvers={
            "ffed_declared": both(adaptive(ffed_declared("allen_cahn"), 3.5e-5), 7e-8),
            "ffed_unmodified": both(adaptive(FFED_UNMODIFIED, 4e-5), 4e-8),
            "ffed_lanczos": both(adaptive(FFED_LANCZOS, 4e-5), 4e-8),
            "bdf_retuned": (
                adaptive(PLAIN_CG_BDF5.plus("-ksp_rtol 1e-2"), 2.9e-6),
                adaptive(PLAIN_CG_BDF6.plus("-ksp_rtol 1e-2"), 7e-9),
            ),
            "etdrk4": (fixed(etdrk4("-shift -0.4"), 0.5), fixed(etdrk4("-shift -0.5"), 0.078)),
            "fft_arkimex": both(fixed(fft_arkimex("-shift -0.4"), 0.66), 0.067),
            "arkimex": (
                fixed(SPLIT_ARKIMEX.plus("-ksp_rtol 1e-5"), 0.62),
                fixed(SPLIT_ARKIMEX.plus("-ksp_rtol 1e-8"), 0.067),
            ),
            "rosw": rosw("none", 5.5e-6, 1e-9),
            "rk": (adaptive(RK3, 1e-5), adaptive(RK5, 3e-8)),
            "discgrad": both(fixed(DISCGRAD.plus("-pc_type none"), 0.035, order=2), 8e-4),
        },
    ),
}

BDF = ("bdf_retuned",)
TARGETS = (
    Target("cahn_hilliard_1000", "ffed_declared", BDF, 10, 30),
    Target("cahn_hilliard_1000", "ffed_unmodified", BDF, 1.5, 5),
    Target("cahn_hilliard_1000", "ffed_declared", ("etdrk4", "fft_arkimex"), 2, 5),
    Target("cahn_hilliard_100", "ffed_unmodified", BDF, 1, 3),
    Target("allen_cahn_100", "ffed_declared", BDF, 1.5, 5),
    Target("allen_cahn_100", "ffed_unmodified", BDF, 1, 2),
)
