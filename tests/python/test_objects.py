"""A declared system among PETSc's other objects: the TS's clock, a DM that is used again, and references."""

import gc
import itertools

import numpy as np

import ffed
from line import CELLS, RANK, RANKS, START, LineTest, set_diagonal
from petsc4py import PETSc


def square(rate):
    return lambda derivative, first, y: rate() * (y**2 / 2, y, 1 + 0 * y)[derivative]


class Objects(LineTest):
    def new_ts(self, kind):
        self.ts = PETSc.TS().create()
        self.ts.setDM(self.da)
        self.ts.setType(kind)
        self.ts.setTolerances(rtol=0, atol=1e-9)
        self.ts.setTimeStep(1e-3)
        self.ts.setMaxTime(1)
        self.ts.setExactFinalTime(PETSc.TS.ExactFinalTime.MATCHSTEP)
        return self.ts

    def declare_decay(self, rate):
        ffed.set_pointwise_gradient_system(self.ts, None, square(rate))

    def test_a_density_reads_the_time_of_each_evaluation(self):
        # Each with its integral from 0 to 2.
        rates = [(lambda t: t, 2), (lambda t: -np.cos(t), -np.sin(2)), (lambda t: max(t - 1.5, 0), 1 / 8)]
        for kind, (rate, integral) in itertools.product(("ffed", "rk", "arkimex"), rates):
            self.new_ts(kind).setMaxTime(2)
            self.ts.setMaxSteps(10000)
            self.declare_decay(lambda: rate(self.ts.getTime()))
            self.assert_close(self.solve(), START * np.exp(-integral), 2e-6)

    def test_it_does_so_at_fixed_steps(self):
        self.new_ts("ffed").setTimeStep(0.125)
        self.ts.setOptionsPrefix("fixed_")
        PETSc.Options()["fixed_ts_adapt_type"] = "none"
        self.addCleanup(PETSc.Options().delValue, "fixed_ts_adapt_type")
        self.declare_decay(self.ts.getTime)
        self.ts.setFromOptions()
        self.assert_close(self.solve(), START * np.exp(-0.5), 1e-5)
        self.assertEqual(self.ts.getStepNumber(), 8)

    def test_a_mobility_or_a_metric_reads_it_too(self):
        def fill(ts, y, matrix):
            set_diagonal(matrix, np.full(CELLS, 1 + ts.getTime()))

        for declare, factor in [(ffed.set_mobility_function, np.exp(-1.5)), (ffed.set_metric, 0.5)]:
            self.use_fields(1)
            self.declare_decay(lambda: 1)
            declare(self.ts, self.da.createMat(), fill)
            self.assert_close(self.solve(), START * factor)

    def test_a_dm_serves_a_later_problem(self):
        definitions = [
            lambda ts: ts.setRHSFunction(lambda ts, t, y, f: f.axpby(-1, 0, y), self.da.createGlobalVec()),
            lambda ts: self.declare_decay(lambda: 1),
            lambda ts: ts.setIFunction(lambda ts, t, y, dy, f: f.waxpy(1, y, dy), self.vector(START)),
        ]
        kinds = [*itertools.product(("ffed", "rk"), ("ffed", "cn"), definitions)]
        kinds += [("cn", "rk", define) for define in definitions[:2]]
        for keeps, (first_kind, kind, define) in itertools.product((True, False), kinds):
            self.use_fields(1)
            first = self.new_ts(first_kind)
            self.declare_decay(lambda: 2)
            first.setMaxTime(0.01)
            self.solve()
            if not keeps:
                first.destroy()
            define(self.new_ts(kind))
            self.ts.setMaxTime(0.02)
            self.assert_close(self.solve(), START * np.exp(-0.02))

    def test_two_declarations_on_one_dm_keep_their_own_systems(self):
        first = self.new_ts("rk")
        self.declare_decay(lambda: 1)
        second = self.new_ts("cn")
        self.declare_decay(lambda: 2)
        for self.ts, rate in [(first, 1), (second, 2)]:
            self.ts.setMaxTime(0.02)
            self.assert_close(self.solve(), START * np.exp(-0.02 * rate))

    def test_a_refused_declaration_leaves_the_last_one(self):
        self.declare_decay(lambda: 1)
        unsized = PETSc.Mat().create()
        unsized.setType("aij")
        with self.assertRaisesRegex(PETSc.Error, "no size yet"):
            ffed.set_pointwise_gradient_system(self.ts, unsized, square(lambda: 2))
        gc.collect()
        self.assert_close(self.solve(), START * np.exp(-1))

    def test_a_masked_result_is_no_number(self):
        def density(derivative, first, y):
            return np.ma.log(y - 0.5)

        ffed.set_pointwise_gradient_system(self.ts, None, density)
        self.assertFalse(np.isfinite(ffed.compute_energy(self.ts, self.vector(START))))

    def test_a_traceback_keeps_no_object_alive_on_one_rank(self):
        def fail(ts):
            held = ts.getSolution(), ts.getDM()
            if RANK == RANKS - 1 and ts.getStepNumber() == 2:
                raise ValueError(f"out of range, with {len(held)} objects in hand")
            return 0.0

        def chained(ts, *rest):
            try:
                fail(ts)
            except ValueError as error:
                raise KeyError from error

        for install in [
            lambda: ffed.set_energy(self.ts, lambda ts, y: fail(ts)),
            lambda: ffed.set_forcing(self.ts, lambda ts, t, f: (f.set(0), chained(ts))),
            lambda: self.declare_decay(lambda: 1 + fail(self.ts)),
            lambda: self.ts.setPostStep(ffed.collective(chained)),
        ]:
            self.use_fields(1)
            self.declare_well()
            install()
            state, spread = self.vector(START), self.da.createGlobalVec()
            try:
                self.ts.solve(state)
            except (ValueError, KeyError, PETSc.Error):
                self.assertEqual(self.ts.getStepNumber(), 2)
                for shared in (self.ts, self.da, state):
                    spread.set(0)
                    spread.array += shared.getRefCount()
                    self.assertEqual(spread.min()[1], spread.max()[1], shared)
            else:
                self.fail("nothing was raised")
