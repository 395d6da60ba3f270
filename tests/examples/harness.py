"""Runs the example programs in a scratch folder."""

import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(__file__).resolve().parent / "data"
PROGRAMS = Path(os.environ["FFED_PROGRAMS"])
HAVE_FFTW = os.environ["FFED_HAVE_FFTW"] == "1"
SAVE = "-ts_view_solution binary:final.bin"


def launcher(ranks):
    return [os.environ["FFED_MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []


def printed(output, label):
    """The first number on the line 'label: ...'."""
    return float(re.search(rf"^{label}: (\S+)", output, re.MULTILINE).group(1))


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def start(self, command, ranks=1):
        program, *options = shlex.split(command)
        process = subprocess.Popen(
            [*launcher(ranks), PROGRAMS / program, *options],
            cwd=self.folder,
            # Without a daemon of its own, a single rank starts faster and leaves nothing when killed.
            env={"OMPI_MCA_ess_singleton_isolated": "1", **os.environ},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        self.addCleanup(process.terminate)
        return process

    def solve(self, command, ranks=1):
        """The output of a run that must succeed."""
        process = self.start(command, ranks)
        output = process.communicate()[0]
        self.assertEqual(process.returncode, 0, f"{command}\n{output}")
        return output

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def assert_refused(self, command, cause, ranks=1):
        """The run gives one message that names the cause, takes no step, and changes no file."""
        with self.subTest(command=command, ranks=ranks):
            before = self.contents()
            process = self.start(command, ranks)
            output = process.communicate()[0]
            messages = [line for line in output.splitlines() if ": error: " in line]
            self.assertEqual(process.returncode, 1, output)
            self.assertEqual(len(messages), 1, output)
            self.assertIn(cause, messages[0])
            self.assertNotRegex(output, r"PETSC ERROR|step +0 ")
            self.assertEqual(self.contents(), before)

    def read_csv(self, name):
        return np.genfromtxt(self.folder / name, delimiter=",", names=True)

    def assert_falls(self, energies):
        self.assertTrue(np.isfinite(energies).all())
        self.assertLessEqual(np.diff(energies).max(), 1e-12 * abs(energies[0]))
        self.assertLess(energies[-1], energies[0])

    def assert_close(self, actual, expected, tolerance):
        np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)
