"""The default problems at full size, against energies from a separate FFT code at tight tolerance."""

import re

from formats import read_vector
from harness import HAVE_FFTW, SAVE, ProgramTest, printed
from models import Grid, pfhub_start

TIGHT = "-ts_rtol 0 -ts_atol 1e-7"
# At time 0 and at time 100.
ENERGIES = {
    "allen_cahn": (0.24549717, 0.05142608),
    "cahn_hilliard": (319.157056, 136.72626),
    "cahn_hilliard -pfhub 1b": (319.042856, 129.61104),
}


class ReferenceEnergies(ProgramTest):
    def check(self, problem, options, ranks):
        output = self.solve(f"{problem} {TIGHT} {options} -energy_csv energy.csv -log_view", ranks)
        curve = self.read_csv("energy.csv")
        start, end = ENERGIES[problem]
        self.assertEqual(curve.dtype.names, ("time", "free_energy"))
        self.assertEqual(curve["time"][[0, -1]].tolist(), [0, 100])
        self.assert_close(curve["free_energy"][0] / start, 1, 2e-8)
        self.assert_close(curve["free_energy"][-1] / end, 1, 1e-5)
        self.assert_falls(curve["free_energy"])
        used_transforms = re.search(r"^FFED\w*(FFT|Transform)", output, re.MULTILINE) is not None
        self.assertEqual(used_transforms, HAVE_FFTW and "-ts_ffed_fft 0" not in options)

    def test_allen_cahn_with_transforms(self):
        self.check("allen_cahn", "", ranks=2)

    def test_allen_cahn_with_matrices(self):
        self.check("allen_cahn", "-ts_ffed_fft 0", ranks=1)

    def test_pfhub_1a_with_transforms(self):
        self.check("cahn_hilliard", "", ranks=3)

    def test_pfhub_1a_with_matrices(self):
        self.check("cahn_hilliard", "-ts_ffed_fft 0", ranks=1)

    def test_pfhub_1b(self):
        self.check("cahn_hilliard -pfhub 1b", "", ranks=1)

    def test_no_options_show_a_falling_energy(self):
        for program in ("allen_cahn", "cahn_hilliard"):
            with self.subTest(program):
                output = self.solve(program)
                lines = re.findall(r"^step +\d+ +time \S+ +dt \S+ +energy (\S+) +remaining .+$", output, re.M)
                self.assertGreaterEqual(len(lines), 5)
                self.assert_falls([float(energy) for energy in lines])
                self.assert_close(printed(output, "final energy") / ENERGIES[program][1], 1, 1e-3)
                self.assertGreater(printed(output, "solve time"), 0)


class Conservation(ProgramTest):
    def test_mass_is_kept_at_a_loose_tolerance(self):
        for boundary, options, ranks in [
            ("periodic", "", 1),
            ("noflux", "", 2),
            ("periodic", "-ts_ffed_fft 0", 3),
            ("noflux", "-ts_ffed_fft 0", 1),
            ("periodic", "-mobility_type degenerate", 2),
        ]:
            with self.subTest(boundary=boundary, options=options, ranks=ranks):
                grid = Grid((40, 30), (40, 30), (boundary,) * 2)
                self.solve(
                    f"cahn_hilliard {grid.options} {options} -ts_atol 1e-2 {SAVE} -energy_csv e.csv", ranks
                )
                c = read_vector(self.folder / "final.bin")
                self.assertGreater(c.std(), 0.1)
                self.assert_close(c.mean() / pfhub_start(*grid.centres()).mean(), 1, 1e-10)
                self.assert_falls(self.read_csv("e.csv")["free_energy"])

    def test_nothing_leaks(self):
        output_files = "-energy_csv e.csv -snapshots s.pvd -checkpoint state -restart"
        for command, ranks in [
            (f"cahn_hilliard -cells 12 -length 12 {output_files}", 2),
            (f"cahn_hilliard -cells 12 -length 12 {output_files} -ts_max_time 110 -ts_ffed_fft 0", 3),
            ("cahn_hilliard -cells 12 -length 12 -mobility_type degenerate -ts_max_time 1", 1),
            ("allen_cahn -pfhub 7a -cells 32,16 -ts_max_time 0.1", 1),
            ("cahn_hilliard_fem -cells 3 -ts_max_time 1", 2),
            ("wind_oscillation -ts_max_time 0.1", 1),
        ]:
            with self.subTest(command):
                # PETSc starts each line of its dump with the rank in brackets.
                self.assertNotRegex(self.solve(f"{command} -malloc_dump", ranks), r"(?m)^\[ *\d+\]")
