import itertools
import unittest

from harness.launcher import Command, RunFailed, rms_difference
from programs import LAUNCHER, jacobian_mismatch

PROBLEMS = ("cahn_hilliard", "variable_mobility")
BOUNDARIES = ("periodic", "noflux")
# From an independent program, for 12 cells of 1.5 a side.
INITIAL_ENERGIES = {
    ("cahn_hilliard", 2, "periodic"): 2.586356639,
    ("cahn_hilliard", 3, "noflux"): 46.48303626,
    ("variable_mobility", 2, "noflux"): 18.37604097,
    ("variable_mobility", 3, "periodic"): 331.2293471,
}
FIXED_STEPS = "-ts_type beuler -ts_dt 0.25 -ts_max_steps 2 -snes_rtol 1e-10"


def run(options, ranks=1):
    return LAUNCHER.run(Command("grid_host", options, ranks))


class GridHost(unittest.TestCase):
    def test_initial_energies(self):
        for (problem, dimensions, boundary), energy in INITIAL_ENERGIES.items():
            outcome = run(
                f"-problem {problem} -dim {dimensions} -boundary {boundary} -cells 12 -spacing 1.5"
                " -ts_max_steps 0"
            )
            self.assertAlmostEqual(outcome.number("energy") / energy, 1, delta=1e-9)

    def test_defaults_match_plain_host(self):
        plain = LAUNCHER.run(Command("plain_host", f"-cells 16 -fixed_spacing {FIXED_STEPS}"))
        self.assertLess(rms_difference(run(f"-cells 16 {FIXED_STEPS}").state, plain.state), 1e-10)

    def test_jacobians_match_differences(self):
        for problem, dimensions, boundary in itertools.product(PROBLEMS, (2, 3), BOUNDARIES):
            # Wide cells sample the whole range of the start, so that the mobility's slope counts.
            options = f"-problem {problem} -dim {dimensions} -boundary {boundary} -cells 5 -spacing 4"
            self.assertLess(jacobian_mismatch(Command("grid_host", options)), 1e-7, options)

    def test_ranks_agree(self):
        for grid in ("-dim 2 -cells 12 -boundary periodic", "-dim 3 -cells 7 -boundary noflux"):
            options = f"-problem variable_mobility {grid} -spacing 2 {FIXED_STEPS}"
            serial = run(options)
            for ranks in (2, 3):
                parallel = run(options, ranks)
                self.assertLess(rms_difference(parallel.state, serial.state), 1e-10)
                self.assertAlmostEqual(parallel.number("energy") / serial.number("energy"), 1, delta=1e-10)

    def test_multigrid_needs_few_iterations(self):
        for boundary, ranks in zip(BOUNDARIES, (1, 2)):
            grid = f"-cells 32 -spacing 0.25 -boundary {boundary}"
            outcome = run(f"{grid} {FIXED_STEPS} -pc_type mg -pc_mg_levels 3", ranks)
            self.assertLess(outcome.number("linear iterations"), 12 * outcome.number("nonlinear iterations"))

    def test_bad_options(self):
        for options, message in (
            ("-dim 1", "-dim 1 must be 2 or 3"),
            ("-spacing 0", "must be positive"),
            ("-cells 25 -pc_type mg -pc_mg_levels 2", "cannot halve 25 cells"),
        ):
            with self.assertRaisesRegex(RunFailed, message):
                run(options)
