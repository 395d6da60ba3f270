"""Deep quenches and tiny seeds, at default tolerances, against other integrators at tight ones."""

from harness import ProgramTest, printed

# Far more than these runs need. It ends one whose steps collapse.
STEP_LIMIT = 5000


class HardStarts(ProgramTest):
    def assert_final_energy(self, options, end, energy, tolerance):
        limits = f"-ts_max_time {end} -ts_max_steps {STEP_LIMIT}"
        output = self.solve(f"cahn_hilliard -progress 0 {options} {limits}")
        self.assertEqual(printed(output, "final time"), end, output)
        self.assert_close(printed(output, "final energy"), energy, tolerance)

    def test_quench_whose_jacobian_is_far_from_constant(self):
        options = "-potential flory_huggins -chi 6 -cells 64 -length 64"
        self.assert_final_energy(options, 0.3, 2412.2536, 0.03)

    def test_seed_far_below_the_tolerance_grows(self):
        grid = "-cells 61,37 -length 90,48 -boundary periodic,noflux"
        self.assert_final_energy(f"{grid} -initial noise -initial_amplitude 1e-7", 50, 28.778498, 0.02)

    def test_deep_quench_stays_in_the_domain_of_the_logarithm(self):
        model = "-potential flory_huggins -chi 12 -mobility 1 -cells 32 -length 16"
        start = "-initial noise -initial_mean 0.4 -initial_amplitude 0.05"
        self.assert_final_energy(f"{model} {start}", 5, 135.734, 0.02)
