"""Finds the time that a solver needs for a given error, in as few runs as it can."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from harness.launcher import RunCapped, RunFailed

# Interpolation is trusted across a bracket this wide, or when one end is this near the target.
NARROW_BRACKET = 5.0
NEAR_TARGET = 1.5
MOST_RUNS = 6
LARGEST_CHANGE = 100.0
# Controls within this factor give the same run. Where errors do not fall with the control, interpolation can
# return to one that was tried.
SAME_CONTROL = 1.05


@dataclass(frozen=True)
class Sample:
    """One run. The control is its tolerance or its step."""

    control: float
    error: float
    seconds: float


@dataclass(frozen=True)
class Timing:
    """The time at a target error. Where there is none, the note says why."""

    seconds: float | None = None
    note: str = ""
    # The best time of a solver that is more accurate than the target at every control.
    bound: float | None = None

    def __str__(self) -> str:
        return self.note if self.seconds is None else f"{self.seconds:.3g}"


def bracket(samples: Sequence[Sample], target: float) -> tuple[Sample | None, Sample | None]:
    """The runs whose errors are nearest to the target from below and from above."""
    below = max((s for s in samples if s.error <= target), key=lambda s: s.error, default=None)
    above = min((s for s in samples if s.error > target), key=lambda s: s.error, default=None)
    return below, above


def distance(sample: Sample, error: float) -> float:
    return max(sample.error / error, error / sample.error)


def is_settled(samples: Sequence[Sample], target: float) -> bool:
    below, above = bracket(samples, target)
    if below is None or above is None:
        return False
    return (
        above.error <= NARROW_BRACKET * below.error
        or min(distance(below, target), distance(above, target)) <= NEAR_TARGET
    )


def time_at(samples: Sequence[Sample], target: float, failure: str = "") -> Timing:
    """Interpolates log time against log error. It never extrapolates."""
    below, above = bracket(samples, target)
    if below is not None and above is not None:
        weight = math.log(target / below.error) / math.log(above.error / below.error)
        return Timing(below.seconds * math.exp(weight * math.log(above.seconds / below.seconds)))
    if below is not None:
        fastest = min(samples, key=lambda s: s.seconds)
        note = f"at most {fastest.seconds:.3g} (error {fastest.error:.0e})"
        return Timing(note=note, bound=fastest.seconds)
    if above is not None:
        return Timing(note=f"{failure or 'not reached'} (error {above.error:.0e} in {above.seconds:.3g} s)")
    return Timing(note=failure)


def next_control(samples: Sequence[Sample], target: float, exponent: float) -> float:
    """The control to try next, if the error goes as its given power."""
    below, above = bracket(samples, target)
    if below is not None and above is not None:
        weight = math.log(target / below.error) / math.log(above.error / below.error)
        return below.control * math.exp(weight * math.log(above.control / below.control))
    if above is not None:
        # From the tightest control, so that a run whose error did not move is not tried again.
        start, aim = min(samples, key=lambda s: s.control), target / NEAR_TARGET
    else:
        start, aim = max(samples, key=lambda s: s.control), target * NEAR_TARGET
    change = math.pow(aim / start.error, 1 / exponent)
    return start.control * min(max(change, 1 / LARGEST_CHANGE), LARGEST_CHANGE)


def untried(samples: Sequence[Sample], control: float) -> float:
    """The control, or the nearest tighter one that differs from all that have run."""
    while any(1 / SAME_CONTROL < sample.control / control < SAME_CONTROL for sample in samples):
        control /= SAME_CONTROL
    return control


class Search:
    """The runs of one solver with one set of options, which all targets share."""

    def __init__(self, measure: Callable[[float], Sample], exponent: float) -> None:
        self.measure = measure
        self.exponent = exponent
        self.samples: list[Sample] = []
        self.failure = ""
        self.unstable_control = math.inf

    def attempt(self, control: float) -> bool:
        """Makes one run, and tells whether the search can go on."""
        try:
            self.samples.append(self.measure(control))
        except RunFailed as failure:
            self.failure = str(failure)
            if isinstance(failure, RunCapped) or any(s.control > control for s in self.samples):
                return False
            self.unstable_control = min(self.unstable_control, control)
        return True

    def settle(self, target: float) -> Timing:
        """Adds runs until they bracket the target closely, or the search cannot go on."""
        for _ in range(MOST_RUNS):
            if not self.samples or is_settled(self.samples, target):
                break
            # Go at most half-way to a control at which the solver has failed.
            stable_limit = math.sqrt(self.unstable_control * max(s.control for s in self.samples))
            control = min(next_control(self.samples, target, self.exponent), stable_limit)
            if not self.attempt(untried(self.samples, control)):
                break
        return time_at(self.samples, target, self.failure)
