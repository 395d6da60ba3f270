"""The short examples, each of which compares itself with an exact solution."""

import os
import subprocess
import sys
import unittest
from pathlib import Path

from harness import PROGRAMS, ROOT, ProgramTest, launcher, printed


class Minimal(ProgramTest):
    def test_linked_c_program(self):
        for ranks in (1, 2):
            output = self.solve("heat -ts_view", ranks)
            self.assertIn("type: ffed", output)
            self.assertLess(printed(output, "largest error"), 1e-7)

    @unittest.skipUnless((PROGRAMS / "droplet").exists(), "needs Fortran")
    def test_fortran_program(self):
        for ranks in (1, 2):
            output = self.solve("droplet -ts_view", ranks)
            self.assertIn("type: ffed", output)
            self.assert_close(printed(output, "rate"), 2, 0.03)  # The grid's error.

    def test_petsc4py_loads_the_plugin(self):
        # Only the petsc4py of the PETSc that the plugin was built with can load it.
        prefix = Path(os.environ["FFED_PETSC_PREFIX"])
        places = [
            path
            for path in (prefix / "lib/python3/dist-packages", prefix / "lib")
            if (path / "petsc4py").is_dir()
        ]
        if not places:
            self.skipTest(f"{prefix} has no petsc4py")
        for ranks in (1, 2):
            script = [
                sys.executable,
                ROOT / "examples/minimal/front.py",
                "-dll_append",
                os.environ["FFED_LIBRARY"],
            ]
            run = subprocess.run(
                [*launcher(ranks), *script],
                env={**os.environ, "PYTHONPATH": str(places[0])},
                capture_output=True,
                text=True,
            )
            self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
            self.assertIn("integrator: ffed", run.stdout)
            self.assertLess(printed(run.stdout, "largest error"), 2e-4)  # The grid's error.
