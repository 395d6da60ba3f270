"""Bad input to Model and evolve() raises an error that names it, on all ranks."""

import unittest

import numpy as np
import sympy

import ffed
from line import RANK, RANKS

c, eta, W = sympy.symbols("c eta W")
FIELD = ffed.Field(c, kappa=1)
ONE = ffed.Model(c * sympy.log(c), [FIELD])
TWO = ffed.Model(c * eta, [FIELD, ffed.Field(eta, kappa=1)])
START = np.ones((6, 7))


def with_value(value):
    start = START.copy()
    start[4, 2] = value
    return start


class Refusals(unittest.TestCase):
    def test_models(self):
        for kind, cause, function, *arguments in [
            (ValueError, "unknown symbol W, eta .* fields are c", ffed.Model, W * c * eta, [FIELD]),
            (ValueError, "unknown symbol g ", ffed.Model, sympy.Function("g")(c), [FIELD]),
            (ValueError, "more than one field has the symbol c", ffed.Model, c, [FIELD, FIELD]),
            (TypeError, "SymPy expression, not str", ffed.Model, "c**2", [FIELD]),
            (TypeError, "one or more of ffed.Field", ffed.Model, c, [c]),
            (TypeError, "one or more of ffed.Field", ffed.Model, c, []),
            (TypeError, "symbol or a name, not 2", ffed.Field, 2 * c, 1),
            (ValueError, "kappa of c must be finite and not negative", ffed.Field, c, -1),
            (TypeError, "mobility of c must be a real number", ffed.Field, c, 1, c * (1 - c)),
        ]:
            self.assertRaisesRegex(kind, cause, function, *arguments)

    def test_densities_that_c_cannot_hold(self):
        causes = {sympy.besselj(0, c): "besselj", sympy.I * c: "ImaginaryUnit", c / 0: "Infinity"}
        for density, cause in causes.items():
            with self.assertRaisesRegex(ValueError, cause):
                ffed.evolve(ffed.Model(density, [FIELD]), START, 1, 1)

    def test_runs(self):
        for kind, cause, changes in [
            (ValueError, r"shape \(2, 2, 2, 2\)", dict(start=np.ones((2, 2, 2, 2)))),
            (ValueError, r"shape \(1, 6, 7\).* at least 2 cells", dict(start=[START])),
            (ValueError, r"shape \(\)", dict(start=0.5)),
            (ValueError, r"shape \(6, 7\), but must be 2 arrays, for c, eta", dict(model=TWO)),
            (ValueError, r"differ in shape: \[\(6, 7\), \(7, 6\)\]", dict(model=TWO, start=[START, START.T])),
            (TypeError, "complex128", dict(start=START + 1j)),
            (ValueError, r"outside the domain .* at \[4, 2\], where c = -0.1,", dict(start=with_value(-0.1))),
            (ValueError, r"at \[4, 2\], where c = 0,", dict(start=with_value(0))),
            (ValueError, "where c = 1, eta = nan", dict(model=TWO, start=[START, with_value(np.nan)])),
            (ValueError, "length has 3 values, but the grid has 2", dict(length=(1, 2, 3))),
            (ValueError, "length must be finite and positive", dict(length=0)),
            (ValueError, "times must be finite and not negative: -1", dict(times=[1, -1])),
            (ValueError, r"times .* shape \(0,\)", dict(times=[])),
            (ValueError, "unknown boundary 'wall'", dict(boundary="wall")),
            (ValueError, "unknown Laplacian 'fft'", dict(laplacian="fft")),
            (ValueError, "atol must be finite", dict(atol=np.nan)),
            (ValueError, "step must be finite and positive", dict(step=0)),
            (TypeError, "model must be an ffed.Model", dict(model=c**2)),
        ]:
            with self.assertRaisesRegex(kind, cause):
                ffed.evolve(**{**dict(model=ONE, start=START, length=1, times=[1]), **changes})

    @unittest.skipIf(RANKS == 1, "needs several ranks")
    def test_ranks_that_disagree(self):
        self.assertRaisesRegex(ValueError, "start differs between", ffed.evolve, ONE, START + RANK, 1, 1)
        self.assertRaisesRegex(ValueError, "problem differs between", ffed.evolve, ONE, START, 1, 1 + RANK)
        self.assertRaisesRegex(ValueError, "length must be", ffed.evolve, ONE, START, 1 - RANK, 1)

    def test_a_run_that_fails_keeps_what_it_reached(self):
        # c' = c^3 blows up at t = 1/2.
        with self.assertRaisesRegex(ffed.IntegrationError, r"at t = 0.(5|4999\d*): .*DIVERGED") as caught:
            ffed.evolve(ffed.Model(-(c**4) / 4, [FIELD]), np.ones(6), 1, [0.375, 1], rtol=1e-8, atol=0)
        self.assertEqual(caught.exception.run.times.tolist(), [0.375])
        np.testing.assert_allclose(caught.exception.run.states, 2, rtol=1e-7)

    def test_a_run_that_an_option_stops_is_no_answer(self):
        with self.assertRaisesRegex(ffed.IntegrationError, "CONVERGED_ITS"):
            ffed.evolve(ONE, START, 1, 5, options={"ts_max_steps": 1})
