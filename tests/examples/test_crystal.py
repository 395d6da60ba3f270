"""The phase-field crystal, against its linear theory."""

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.spatial import KDTree

from formats import read_vector, write_vector
from harness import SAVE, ProgramTest
from models import Grid


class Crystal(ProgramTest):
    def test_single_modes_grow_at_the_linear_rate(self):
        grid = Grid((32, 24), (8 * np.pi, 6 * np.pi), ("periodic", "periodic"))
        x, y = grid.centres()
        mean, end = -0.2, 5
        for kx, ky, ranks in [(1, 0, 1), (0.75, 2 / 3, 2), (0.5, 1 / 3, 3), (1.25, -1 / 3, 1)]:
            wave = np.cos(kx * x + ky * y)
            write_vector(self.folder / "start.bin", mean + 1e-6 * wave)
            self.solve(
                f"phase_field_crystal {grid.options} -initial_file start.bin -ts_max_time {end} {SAVE}", ranks
            )
            gain = (read_vector(self.folder / "final.bin") - mean) @ wave.ravel() / (1e-6 * (wave**2).sum())
            k2 = kx**2 + ky**2
            self.assert_close(np.log(gain) / end, k2 * (0.25 - 3 * mean**2 - (1 - k2) ** 2), 1e-5)

    def test_seed_of_the_wrong_spacing_grows_the_right_lattice(self):
        cells, spacing = 160, 0.75
        self.solve(
            f"phase_field_crystal -cells {cells} -length {cells * spacing} -nucleus_wavenumber 0.9"
            f" -ts_max_time 300 -ts_atol 1e-4 -energy_csv run.csv {SAVE}"
        )
        self.assert_falls(self.read_csv("run.csv")["free_energy"])
        psi = read_vector(self.folder / "final.bin").reshape(cells, cells)
        atoms = spacing * (np.argwhere((psi == maximum_filter(psi, 5)) & (psi > 0)) + 0.5)
        inner = atoms[np.linalg.norm(atoms - cells * spacing / 2, axis=1) < 25]
        distances = KDTree(atoms).query(inner, 8)[0]
        self.assertGreater(len(inner), 30)
        self.assert_close(distances[:, 1:7].mean() / (4 * np.pi / np.sqrt(3)), 1, 0.02)
        # Six neighbours, and the next at sqrt(3) times their distance.
        self.assertGreater((distances[:, 7] / distances[:, 6]).min(), 1.4)
