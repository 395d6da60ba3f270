import unittest

from harness.launcher import RunCapped, RunFailed
from harness.search import Sample, Search, time_at


def fifth_order(tolerance):
    error = 30 * tolerance**0.8
    return Sample(tolerance, error, error**-0.2)


def searched(measure, *guesses):
    search = Search(measure, exponent=1)
    for guess in guesses:
        search.attempt(guess)
    return search


class TimeToError(unittest.TestCase):
    def test_finds_the_time_from_a_poor_guess(self):
        for guess in (1e-3, 1e-8, 1e-12):
            self.assertAlmostEqual(searched(fifth_order, guess).settle(1e-5).seconds, 10)

    def test_two_good_guesses_serve_two_targets(self):
        search = searched(fifth_order, 1e-8, 1e-12)
        self.assertAlmostEqual(search.settle(1e-5).seconds, 1e-5**-0.2)
        self.assertAlmostEqual(search.settle(1e-8).seconds, 1e-8**-0.2)
        self.assertEqual(len(search.samples), 2)

    def test_interpolates_between_the_nearest_runs(self):
        samples = [Sample(1, 1e-2, 3), Sample(1, 1e-4, 1), Sample(1, 1e-6, 4), Sample(1, 1e-8, 500)]
        self.assertAlmostEqual(time_at(samples, 1e-5).seconds, 2)

    def test_a_solver_that_is_always_too_accurate_gets_a_bound(self):
        timing = searched(lambda tolerance: Sample(tolerance, 1e-7, 5), 1e-4).settle(1e-5)
        self.assertIsNone(timing.seconds)
        self.assertEqual(str(timing), "at most 5 (error 1e-07)")

    def test_closes_in_on_a_stability_limit(self):
        def unstable(tolerance):
            if tolerance > 1e-8:
                raise RunFailed("blew up")
            return fifth_order(tolerance)

        self.assertAlmostEqual(searched(unstable, 1.1e-8, 1e-10).settle(1e-5).seconds, 10)

    def test_no_control_runs_twice(self):
        def jumpy(tolerance):
            return Sample(tolerance, 1e-3 if tolerance > 1e-6 else 4e-6, 1)

        search = searched(jumpy, 1e-6, 1.01e-6)
        search.settle(1e-5)
        controls = [f"{sample.control:.2g}" for sample in search.samples[1:]]
        self.assertEqual(len(set(controls)), len(controls))

    def test_a_cap_is_reported_and_not_extrapolated(self):
        def capped(tolerance):
            sample = fifth_order(tolerance)
            if sample.seconds > 8:
                raise RunCapped("capped at 8 s")
            return sample

        timing = searched(capped, 1e-6).settle(1e-8)
        self.assertIsNone(timing.seconds)
        self.assertIn("capped at 8 s", str(timing))
