"""The compiled density is the formula that was written, whatever the compiler and the cache have seen."""

import hashlib
import os
import random
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
import sympy
from sympy.codegen import cfunctions

import ffed
from ffed import _cache, _source
from formulas import BINARY, UNARY, draw

a, b, x = sympy.symbols("a b x")
STEP = 1e-4


def model_of(density, symbols=(a,)):
    return ffed.Model(density, [ffed.Field(symbol, 1) for symbol in symbols])


def derivatives(density, *values):
    model = model_of(density)
    return [model.evaluate([values], derivative).ravel() for derivative in range(3)]


def assert_close(actual, expected, tolerance=1e-13, message=""):
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance, err_msg=message)


class Formulas(unittest.TestCase):
    def setUp(self):
        self.addCleanup(np.seterr, **np.seterr(all="ignore"))

    def test_the_docs_allow_the_functions_that_are_tested(self):
        page = (Path(__file__).resolve().parents[2] / "docs/python.md").read_text()
        table = page.partition("The density may hold")[2].partition("\n\n")[0]
        tested = {function.__name__ for function in (*UNARY, *BINARY, sympy.Piecewise)} - {"Pow"}
        self.assertEqual(set(re.findall(r"`(\w+)`", table)), tested)

    def test_every_function_on_every_branch(self):
        functions = [*UNARY.items()]
        for function, truth in BINARY.items():
            functions.append((lambda u, f=function: f(u, 0.3 - u), lambda u, f=truth: f(u, 0.3 - u)))
        # One field for each, so that one compilation serves all.
        symbols = sympy.symbols(f"v:{len(functions)}")
        model = model_of(sum(function(u) for (function, _), u in zip(functions, symbols)), symbols)
        points = np.array([0.6, 1.9, -0.4, -2.3, 0.05])
        inside = np.array([points[np.isfinite(truth(points))][0] for _, truth in functions])
        for field, (function, truth) in enumerate(functions):
            values = np.repeat(inside[:, None], points.size, axis=1)
            values[field] = points
            others = sum(f(u) for k, ((_, f), u) in enumerate(zip(functions, inside)) if k != field)
            behind, here, ahead = (truth(points * (1 + k * STEP)) for k in (-1, 0, 1))
            h, defined, name = STEP * points, np.isfinite(here), str(function(a))
            assert_close(model.evaluate(values) - others, here, 1e-12, name)
            assert_close(model.evaluate(values, 1)[field], (ahead - behind) / (2 * h), 1e-6, name)
            curvature = (ahead - 2 * here + behind) / h**2
            assert_close(model.evaluate(values, 2)[field, field, defined], curvature[defined], 1e-4, name)

    def test_random_formulas(self):
        values = np.random.default_rng(0).uniform(-1, 1.5, (2, 200))
        shifts = np.concatenate([np.zeros((1, 2)), 1e-6 * np.eye(2), -1e-6 * np.eye(2)])
        compared = 0
        for seed in range(16):
            drawn = [draw(random.Random(seed), 3, (a, b), values + shift[:, None]) for shift in shifts]
            density, (here, *around) = drawn[0][0], (truth for _, truth in drawn)
            slopes = (np.array(around[:2]) - around[2:]) / 2e-6
            # Away from the poles, the jumps and the ends of the domain, where differences say nothing.
            smooth = (abs(np.array(around[:2]) + around[2:] - 2 * here) < 1e-10).all(axis=0)
            model, points = model_of(density, (a, b)), values[:, smooth]
            assert_close(model.evaluate(points), here[smooth], 1e-9, str(density))
            assert_close(model.evaluate(points, 1), slopes[:, smooth], 1e-6, str(density))
            moved = np.array([model.evaluate(points + shift[:, None], 1) for shift in shifts[1:]])
            assert_close(model.evaluate(points, 2), (moved[:2] - moved[2:]) / 2e-6, 1e-4, str(density))
            compared += smooth.sum()
        self.assertGreater(compared, 1000)

    def test_a_function_that_sympy_rewrites_wrongly(self):
        run = ffed.evolve(model_of(a**2 - a / sympy.coth(a)), np.full(8, 0.5), 1, 0)
        assert_close(run.energies, 0.01894142136999513)

    def test_no_branch_hides_the_end_of_the_domain(self):
        root = sympy.sqrt(a)
        for density in [
            a * sympy.Max(sympy.log(a), -20),
            sympy.Min(root, a, 3),
            sympy.Piecewise((a, root > 1), (a**2, True)),
            a * sympy.Heaviside(root - 1),
            sympy.Max(a, 1) ** root,
            cfunctions.hypot(root, 1),
        ]:
            value, slope, _ = derivatives(density, -0.35, 2)
            self.assertEqual(np.isnan([value, slope]).tolist(), [[True, False]] * 2, density)
            with self.assertRaisesRegex(ValueError, "outside the domain"):
                ffed.evolve(model_of(density), [2, -1], 1, 0)

    def test_conditions(self):
        guarded = (a > 0) & (sympy.log(a) < -1)
        conditions = [guarded, sympy.Xor(a > 1, a > 2), sympy.Mod(a, 1) > 0.6, sympy.Eq(a, 3)]
        density = sympy.Piecewise(*((k * a, holds) for k, holds in enumerate(conditions, 1)), (5 * a, True))
        assert_close(derivatives(density, 0.2, 1.5, -0.25, 3, -0.75, 2.5)[1], [1, 2, 3, 4, 5, 5])

    def test_a_flat_branch_has_no_slope_under_any_power(self):
        density = a**2 + (sympy.Max(a - 1, 0) - sympy.Min(a, 0)) ** 1.5
        expected = [[0, 0.25, 1, 33], [0, 1, 2, 13], [2, 2, 2, 2.375]]
        assert_close(derivatives(density, 0, 0.5, 1, 5), expected)

    def test_operators_are_taken_unless_they_act_along_a_coordinate(self):
        density = sympy.Derivative(a**4, a) + sympy.Integral(x, (x, 0, a)) + sympy.Sum(a**x, (x, 1, 2))
        assert_close(derivatives(density, 2), [[40], [55], [51]])
        for term in (sympy.Derivative(a, x), sympy.Integral(a, (x, 0, 16))):
            with self.assertRaisesRegex(ValueError, f"{type(term).__name__} of a field along x"):
                derivatives(a**2 + term**2, 1)

    def test_a_function_is_known_by_more_than_its_name(self):
        derivatives(sympy.erf(a), 1)
        self.assertRaisesRegex(ValueError, "holds erf", derivatives, type("erf", (sympy.Function,), {})(a), 1)

    def test_a_coefficient_that_no_double_holds(self):
        model = model_of((a / sympy.Float(1e60)) ** 6)
        self.assertRaisesRegex(ValueError, "density", ffed.evolve, model, np.full(4, 1e60), 1, 1)
        self.assertRaisesRegex(ValueError, "range of a double", ffed.evolve, model, np.full(4, 1e50), 1, 1)


class Cache(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.cache = self.folder / "cache"

    def compile(self, compiler="cc"):
        with mock.patch.dict(os.environ, CC=compiler, FFED_CACHE=str(self.cache)):
            assert_close(derivatives(2 * a - sympy.log(a), 1, -1)[:2], [[2, np.nan], [1, np.nan]])
        self.assertGreater(np.float64(1e-308) / 1e3, 0, "subnormal numbers are flushed")

    def wrapper(self, script):
        path = self.folder / "wrapper"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o700)
        return str(path)

    def kept(self):
        return len(list(self.cache.iterdir()))

    def test_each_compiler_has_its_own_entry_and_no_fast_math(self):
        for count, compiler in [(1, "cc -ffast-math"), (2, "cc"), (3, "cc -Ofast"), (3, "cc")]:
            self.compile(compiler)
            self.assertEqual(self.kept(), count)

    def test_fast_math_that_cannot_be_turned_off_is_refused(self):
        with self.assertRaisesRegex(ValueError, "differs from SymPy's.*IEEE"):
            self.compile(self.wrapper('cc "$@" -ffast-math'))
        self.assertEqual(self.kept(), 0)
        self.compile(self.wrapper('cc "$@"'))

    def test_an_entry_whose_run_time_library_is_gone_is_replaced(self):
        vendor = self.folder / "libvendor.so"
        subprocess.run(["cc", "-shared", "-x", "c", "-", "-o", vendor], input=b"int vendor;", check=True)
        compiler = self.wrapper(f'cc $(test -f {vendor} && echo -Wl,--no-as-needed {vendor}) "$@"')
        self.compile(compiler)
        (entry,) = self.cache.iterdir()
        vendor.unlink()
        # This process has the library loaded, so the entry is made to ask for one of another name.
        data = entry.read_bytes()[:-32].replace(b"libvendor", b"libabsent")
        entry.write_bytes(data + hashlib.sha256(data).digest())
        self.compile(compiler)
        self.assertNotIn(b"libabsent", entry.read_bytes())

    def test_a_full_cache_is_passed_over(self):
        full = OSError(28, "No space left on device")
        write = Path.write_bytes

        def write_elsewhere(path, data):
            if self.cache in path.parents:
                raise full
            write(path, data)

        with mock.patch.object(Path, "write_bytes", write_elsewhere):
            self.compile(self.wrapper(f'case "$*" in *{self.cache}*) exit 1;; esac; cc "$@"'))
        self.assertEqual(self.kept(), 0)

    def test_a_noexec_cache_is_passed_over(self):
        load = _cache.ctypes.CDLL

        def load_elsewhere(path):
            if self.cache in Path(path).parents:
                raise OSError("failed to map segment from shared object")
            return load(path)

        with mock.patch.object(_cache.ctypes, "CDLL", load_elsewhere):
            self.compile()
            self.compile()

    def test_a_fault_in_any_of_the_three_functions_is_found(self):
        write = _source.write
        for derivative, name in enumerate(["density", "gradient", "Hessian"]):
            fault = f"if (derivative == {derivative}) result[0] *= 1.001; return 0;"
            with mock.patch.object(_source, "write", lambda *args: write(*args).replace("return 0;", fault)):
                self.assertRaisesRegex(ValueError, f"compiled {name} differs", self.compile)
