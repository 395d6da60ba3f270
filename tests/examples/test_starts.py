"""Initial states: formulas, seeded noise and files."""

import numpy as np

from formats import read_vector, write_vector
from harness import SAVE, ProgramTest
from models import Grid, pfhub_start


class Starts(ProgramTest):
    def start_of(self, command, ranks=1):
        self.solve(f"{command} -ts_max_time 0 {SAVE}", ranks)
        return read_vector(self.folder / "final.bin")

    def test_formula_with_another_mean_and_amplitude(self):
        grid = Grid((9, 7), (50, 30), ("periodic",) * 2)
        state = self.start_of(f"cahn_hilliard {grid.options} -initial_mean 0.4 -initial_amplitude 0.02", 2)
        self.assert_close(state, 0.4 + 2 * (pfhub_start(*grid.centres()).ravel() - 0.5), 1e-15)

    def test_formulas_vary_along_every_axis_in_3d(self):
        for program in ("allen_cahn", "cahn_hilliard"):
            state = self.start_of(f"{program} -dim 3 -cells 8").reshape(8, 8, 8)
            self.assertGreater(min(state.std(axis=axis).mean() for axis in range(3)), 0.3 * state.std())

    def test_noise_is_the_same_on_any_number_of_ranks(self):
        command = "allen_cahn -dim 3 -cells 21,20,19 -initial noise -initial_amplitude 0.5"
        noise = self.start_of(f"{command} -seed 7")
        for options, ranks in [("", 2), ("-da_processors_x 3", 3)]:
            np.testing.assert_array_equal(self.start_of(f"{command} -seed 7 {options}", ranks), noise)
        self.assertTrue(-0.5 <= noise.min() < -0.49 and 0.49 < noise.max() < 0.5)
        self.assert_close([noise.mean(), noise.std()], [0, 0.5 / np.sqrt(3)], 0.01)
        other_seed = self.start_of(f"{command} -seed 8")
        for other in (other_seed, np.roll(other_seed, 1), np.roll(noise, 1)):
            self.assert_close(np.corrcoef(noise, other)[0, 1], 0, 0.05)

    def test_vector_files_of_either_index_width(self):
        values = np.linspace(-1, 1, 35)
        for index, ranks in [("i", 2), ("q", 1)]:
            write_vector(self.folder / "start.bin", values, index)
            state = self.start_of("allen_cahn -cells 7,5 -initial_file start.bin", ranks)
            np.testing.assert_array_equal(state, values)

    def test_checkpoint_starts_a_run_with_other_parameters(self):
        self.solve(f"cahn_hilliard -cells 8 -length 12 -ts_max_time 3 -checkpoint state {SAVE}")
        saved = read_vector(self.folder / "final.bin")
        state = self.start_of("cahn_hilliard -cells 8 -length 12 -kappa 1 -initial_file state", 2)
        np.testing.assert_array_equal(state, saved)
