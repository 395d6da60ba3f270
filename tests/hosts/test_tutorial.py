"""Compiles one of PETSc's tutorials unmodified, and compares ffed with a built-in integrator on it."""
import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from hosts import COMMON, HOSTS, REFERENCES_FROM_3_25

VEC_CLASS_ID = 1211214


def read_vector(path):
    data = path.read_bytes()
    width = 4 if int.from_bytes(data[:4], "big") == VEC_CLASS_ID else 8
    size = int.from_bytes(data[width:2 * width], "big")
    return np.frombuffer(data, ">f8", size, 2 * width)


def solve(setup, program, host, options):
    result = program.parent / "solution.bin"
    result.unlink(missing_ok=True)
    arguments = shlex.split(f"{COMMON} {host.arguments} {options} -ts_view_solution binary:{result}")
    run = subprocess.run([setup.mpiexec, "-n", str(host.ranks), program, *arguments], cwd=program.parent,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300)
    assert run.returncode == 0, run.stdout[-3000:]
    return read_vector(result)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("tutorials", "library", "mpiexec", "compiler", "flags", "release"):
        parser.add_argument("--" + option, required=True)
    parser.add_argument("name", choices=HOSTS)
    setup = parser.parse_args()
    host = HOSTS[setup.name]
    if [int(part) for part in setup.release.split(".")] >= [3, 25]:
        host = host._replace(reference=REFERENCES_FROM_3_25.get(setup.name, host.reference))

    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "host"
        sources = [Path(setup.tutorials) / source for source in host.sources]
        flags = ["-O1", "-w", *shlex.split(setup.flags), "-lm"]
        subprocess.run([setup.compiler, *sources, *flags, "-o", program], check=True)
        plugin = f"-dll_append {setup.library} -ts_type ffed"
        ours = solve(setup, program, host, plugin + " -ts_rtol 1e-9 -ts_atol 1e-9")
        reference = solve(setup, program, host, host.reference)
    error = np.linalg.norm(ours - reference) / np.linalg.norm(reference)
    print(f"relative difference {error:.2e}")
    return 0 if error <= 1e-5 else 1


if __name__ == "__main__":
    sys.exit(main())
