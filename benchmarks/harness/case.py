"""What describes a benchmark case, its solvers and its targets.

A guess is the tolerance or step that last gave about the error sought; runs.csv lists the ones tried. The
search corrects a stale guess, at the price of more runs.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from harness.launcher import Command

TARGET_ERROR = 2e-5
ERRORS = (TARGET_ERROR, 1e-8)


@dataclass(frozen=True)
class Tuning:
    """A solver's options, and the one option that the search varies: the error goes as its exponent."""

    command: Command
    control: str
    exponent: float
    guess: float

    @property
    def settings(self) -> str:
        return f"{self.command} {self.control}"


@dataclass(frozen=True)
class Case:
    title: str
    problem: str
    end: float
    # The reference, and an integrator that shares no stepping code with it.
    references: tuple[Tuning, Tuning]
    # A tuning for each of the errors.
    solvers: dict[str, tuple[Tuning, ...]]
    errors: tuple[float, ...] = ERRORS
    # The RMS distance allowed between the references: a tenth of the smallest error, or less.
    agreement: float = min(ERRORS) / 10
    # Options for a grid other than the problem's default.
    grid: str = ""
    # Of these interleaved fields, the error is the first's.
    fields: int = 1
    # Whether to give the calls of the function, the Jacobian and the preconditioner beside the times.
    counted: bool = False

    def command(self, tuning: Tuning, control: float) -> Command:
        problem = "" if tuning.command.program == self.problem else f"-problem {self.problem} "
        command = tuning.command.plus(f"{tuning.control} {control:.3g} {problem}-ts_max_time {self.end:g}")
        return command.plus(self.grid)

    def tunings(self, solver: str, wanted_errors: Collection[float]) -> dict[float, Tuning]:
        pairs = zip(self.errors, self.solvers[solver])
        return {error: tuning for error, tuning in pairs if error in wanted_errors}


@dataclass(frozen=True)
class Target:
    """Goals for the time of the faster peer over ours. The likelier peer comes first."""

    case: str
    ours: str
    peers: tuple[str, ...]
    at_least: float
    after: int


def adaptive(command: Command, tolerance: float) -> Tuning:
    return Tuning(command.plus("-ts_rtol 0"), "-ts_atol", 0.9, tolerance)


def fixed(command: Command, step: float, order: int = 4) -> Tuning:
    return Tuning(command.plus("-ts_adapt_type none"), "-ts_dt", order, step)


def both(tuning: Tuning, tighter_guess: float) -> tuple[Tuning, Tuning]:
    return tuning, replace(tuning, guess=tighter_guess)
