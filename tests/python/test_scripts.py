"""What takes a process of its own: the cache, an abort, the examples and the docs."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SLOPE = """
import sys, numpy, sympy, ffed
c = sympy.Symbol("c")
print(ffed.Model(float(sys.argv[1]) * c**2, [ffed.Field(c, 1)]).evaluate(numpy.ones((1, 1)), 1).item())
"""
STRANDED = """
import ffed
from petsc4py import PETSc
ffed._ranks.PATIENCE = 0.2
def energy(ts, y):
    return 1 / y.getComm().getRank() + y.norm()
ts = PETSc.TS().create()
ffed.set_energy(ts, energy)
ffed.compute_energy(ts, PETSc.Vec().createMPI(4))
"""


class Scripts(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def python(self, *arguments, ranks=1, **variables):
        launcher = [os.environ["FFED_MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        variables = {"OMPI_MCA_ess_singleton_isolated": "1", "FFED_CACHE": self.folder, **variables}
        environment = {**os.environ, **variables}
        command = [*launcher, sys.executable, *arguments]
        return subprocess.run(command, env=environment, cwd=self.folder, capture_output=True, text=True)

    def test_the_cache_spares_the_compiler_for_the_same_density_alone(self):
        self.assertEqual(self.python("-c", SLOPE, "1.5").stdout, "3.0\n")
        self.assertEqual(self.python("-c", SLOPE, "1.5", CC="absent").stdout, "3.0\n")
        nearby = self.python("-c", SLOPE, "1.5000000000000002", CC="absent")
        self.assertIn("needs a C compiler, and cannot run absent", nearby.stderr)
        (kept,) = self.folder.iterdir()
        kept.write_bytes(kept.read_bytes()[:5000])
        self.assertEqual(self.python("-c", SLOPE, "1.5").stdout, "3.0\n")
        self.assertEqual(self.python("-c", SLOPE, "2", FFED_CACHE=kept / "unwritable").stdout, "4.0\n")

    def test_a_rank_that_strands_the_others_aborts_with_its_traceback(self):
        run = self.python("-c", STRANDED, ranks=2)
        self.assertNotEqual(run.returncode, 0)
        self.assertRegex(run.stderr, "ZeroDivisionError.*\nffed: aborting")

    def test_spinodal_example(self):
        run = self.python(ROOT / "examples/minimal/spinodal.py", ranks=2)
        self.assertEqual(run.returncode, 0, run.stderr)
        energies = [float(energy) for energy in re.findall(r"energy (\S+)", run.stdout)]
        for energy, reference in zip(energies, [212.27586, 136.72626], strict=True):
            self.assertAlmostEqual(energy, reference, delta=1e-3)

    @unittest.skipUnless(os.environ["FFED_HAVE_FFTW"] == "1", "one of them makes a matrix from a symbol")
    def test_the_programs_in_the_docs(self):
        for page in ("README.md", "docs/python.md"):
            programs = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
            self.assertTrue(programs, page)
            for program in programs:
                run = self.python("-W", "error::UserWarning", "-c", program)
                self.assertEqual(run.returncode, 0, run.stderr)
                self.assertRegex(run.stdout, r"^\[? *\d+\.\d")
