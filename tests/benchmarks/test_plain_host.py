import unittest

from harness.launcher import Command, RunFailed, rms_difference
from programs import LAUNCHER, SMALL_PROBLEMS, jacobian_mismatch, reference

TIGHT_BDF = "-ts_type bdf -ts_bdf_order 5 -ts_rtol 0 -ts_atol 1e-9"


class PlainHost(unittest.TestCase):
    def assert_solves(self, problem, options, accuracy, ranks=1):
        outcome = LAUNCHER.run(Command("plain_host", f"{problem} {options}", ranks))
        self.assertLess(rms_difference(outcome.state, reference(problem).state), accuracy)

    def test_initial_energies(self):
        for problem, energy in (("cahn_hilliard", 319.157056), ("allen_cahn", 0.24549717)):
            outcome = LAUNCHER.run(Command("plain_host", f"-problem {problem} -ts_max_steps 0"))
            self.assertAlmostEqual(outcome.number("energy") / energy, 1, delta=3e-8)

    def test_jacobians_match_differences(self):
        for problem, form in (
            ("cahn_hilliard", "implicit"),
            ("cahn_hilliard", "imex"),
            ("allen_cahn", "rhs"),
        ):
            options = f"-problem {problem} -form {form} -shift 0.3 -cells 6 -fixed_spacing"
            self.assertLess(jacobian_mismatch(Command("plain_host", options)), 1e-7, options)

    def test_every_form_with_multigrid(self):
        for form, ranks in (("implicit", 2), ("imex", 1), ("rhs", 1)):
            with self.subTest(form):
                options = f"{TIGHT_BDF} -form {form} -shift 0.3 -pc_type mg -pc_mg_levels 2"
                self.assert_solves(SMALL_PROBLEMS[0], options, 1e-7, ranks)

    def test_discrete_gradients(self):
        self.assert_solves(SMALL_PROBLEMS[0], "-ts_type discgrad -ts_dt 0.125", 1e-5)

    def test_too_few_cells(self):
        with self.assertRaisesRegex(RunFailed, "-cells 3 must be at least 5"):
            LAUNCHER.run(Command("plain_host", "-cells 3"))
