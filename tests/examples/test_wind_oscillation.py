"""The numerical test of Wang, Li and Wu, against a dense implementation of the method."""

import numpy as np

from harness import ProgramTest

STATE_AT_100 = np.array([-0.7862420230115406, 0.2408508659976646])  # To about 1e-10.
ERRORS = {
    ("effed", 0.05): 0.008072103326260627,
    ("effed", 0.025): 0.0005396999717972584,
    ("ffed", 0.05): 1.5774732461543808,
    ("ffed", 0.025): 0.12739226463124992,
}


def state_of(output):
    return np.array(output.split("final state:")[1].split()[:2], dtype=float)


def error_of(output):
    return abs(state_of(output) - STATE_AT_100).max()


class WindOscillation(ProgramTest):
    def test_errors_at_fixed_steps(self):
        for (method, step), error in ERRORS.items():
            with self.subTest(method=method, step=step):
                output = self.solve(
                    "wind_oscillation -ts_type ffed -ts_ffed_stages 2 -ts_adapt_type none "
                    f"-ts_dt {step} -ts_ffed_method {method}"
                )
                self.assert_close(error_of(output) / error, 1, 1e-5)

    def test_defaults(self):
        output = self.solve("wind_oscillation -energy_csv energy.csv")
        energies = self.read_csv("energy.csv")["free_energy"]
        self.assertLess(error_of(output), 1e-5)
        self.assert_close(energies[0], 10 + np.sin(1e-4) / 6, 1e-13)
        self.assert_falls(energies)

    def test_a_second_rank_with_no_rows_changes_nothing(self):
        alone, pair = (state_of(self.solve("wind_oscillation -ts_max_time 0.5", ranks)) for ranks in (1, 2))
        self.assert_close(pair, alone, 1e-9)
