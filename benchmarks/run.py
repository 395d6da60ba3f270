#!/usr/bin/python3
"""Times ffed and its peers to RMS errors of 2e-5 and 1e-8, on one rank, with all set-up counted.

Only the three default problems have the second error.
Writes results.md, times.csv, runs.csv and work_precision.png. Run it on an idle machine.
"""

import argparse
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from harness.case import ERRORS, TARGET_ERROR, Case, Target, Tuning
from harness.cases import CASES, TARGETS
from harness.command_line import new_parser, prepare, progress
from harness.launcher import Launcher, RunFailed, rms_difference
from harness.plots import Curve, Panel, draw
from harness.references import Reference, confirmed_reference
from harness.search import Sample, Search, Timing, distance
from harness.tables import Table, publish

# A short run is repeated, and its best time kept, until it has had this many runs or seconds.
MOST_REPEATS = 3
REPEAT_SECONDS = 2.0
# ffed and each target's first peer run to the end, whatever --cap says.
TARGET_CAP = 300.0
COUNTED_EVENTS = ("TSStep", "TSFunctionEval", "TSJacobianEval", "PCSetUp", "PCApply")


@dataclass
class Result:
    """One solver on one case: its time at each error, and its runs for each set of options."""

    timings: dict[float, Timing] = field(default_factory=dict)
    searches: dict[str, Search] = field(default_factory=dict)


Results = dict[str, dict[str, Result]]


def new_search(launcher: Launcher, case: Case, tuning: Tuning, reference: Reference, cap: float) -> Search:
    def measure(control: float) -> Sample:
        command = case.command(tuning, control)
        outcome = launcher.run(command, cap)
        error = rms_difference(outcome.state[:: case.fields], reference.state)
        if not np.isfinite(error):
            raise RunFailed("blew up")
        times = [outcome.seconds]
        while len(times) < MOST_REPEATS and sum(times) < REPEAT_SECONDS:
            times.append(launcher.run(command, cap).seconds)
        progress(f"  {tuning.control} {control:.3g}: error {error:.2e} in {min(times):.3g} s")
        return Sample(control, error, min(times))

    return Search(measure, tuning.exponent)


def time_solver(
    launcher: Launcher, case: Case, tunings: dict[float, Tuning], reference: Reference, cap: float
) -> Result:
    result = Result()
    searches = {}
    # All first guesses run before any is refined, since those for two errors can bracket both.
    failure = ""
    for error, tuning in tunings.items():
        search = searches[error] = result.searches.setdefault(
            tuning.settings, new_search(launcher, case, tuning, reference, cap)
        )
        # A smaller error takes longer still.
        if failure.startswith("capped"):
            search.failure = failure
        elif not search.attempt(tuning.guess):
            failure = search.failure
    for error, search in searches.items():
        result.timings[error] = search.settle(error)
    return result


def cap_for(name: str, targets: list[Target], finished: dict[str, Result], usual: float) -> float:
    """A target's second peer needs only long enough to show that it is slower than the first."""
    if any(name in (target.ours, target.peers[0]) for target in targets):
        return TARGET_CAP
    rivals = [
        finished[target.peers[0]]
        for target in targets
        if name in target.peers and target.peers[0] in finished
    ]
    return max(
        [
            usual,
            *(
                math.ceil(timing.seconds or TARGET_CAP) + 1
                for rival in rivals
                for timing in rival.timings.values()
            ),
        ]
    )


def target_table(results: Results) -> Table:
    table = Table(
        "Targets",
        ["Case", "ffed", "Peer", "Error", "ffed (s)", "Peer (s)", "Peer / ffed", "At least", "We are after"],
        note=f"The targets are set at error {TARGET_ERROR:g}.",
    )
    for target in TARGETS:
        solvers = results.get(target.case, {})
        if not {target.ours, *target.peers} <= solvers.keys():
            continue
        for error, ours in solvers[target.ours].timings.items():
            name = min(target.peers, key=lambda peer: solvers[peer].timings[error].seconds or np.inf)
            peer = solvers[name].timings[error]
            own_seconds = ours.seconds or ours.bound
            ratio = peer.seconds / own_seconds if peer.seconds and own_seconds else "not measured"
            goals = (target.at_least, target.after) if error == TARGET_ERROR else ("", "")
            table.add(CASES[target.case].title, target.ours, name, f"{error:g}", ours, peer, ratio, *goals)
    return table


def time_table(results: Results, errors: list[float]) -> Table:
    table = Table(
        "Seconds to each error",
        ["Case", "Solver", *(f"{error:g}" for error in errors)],
        note="A plain number is interpolated between runs on both sides of the error.",
    )
    for case, solvers in results.items():
        for name, result in solvers.items():
            table.add(CASES[case].title, name, *(result.timings.get(error, "") for error in errors))
    return table


def count_table(launcher: Launcher, results: Results) -> Table:
    table = Table(
        "Counts",
        ["Case", "Solver", "Error", "Seconds", *COUNTED_EVENTS],
        note=f"Of the run whose error is nearest to {TARGET_ERROR:g}. Under multigrid, the last two count"
        " the levels' preconditioners too.",
    )
    for name, solvers in results.items():
        case = CASES[name]
        for solver, result in solvers.items() if case.counted else ():
            tuning = case.solvers[solver][0]
            samples = result.searches[tuning.settings].samples
            if not samples:
                continue
            nearest = min(samples, key=lambda sample: distance(sample, TARGET_ERROR))
            log = launcher.run(case.command(tuning, nearest.control).plus("-log_view"), save_state=False)
            counts = [int(log.number(event)) if event in log.output else 0 for event in COUNTED_EVENTS]
            table.add(case.title, solver, nearest.error, nearest.seconds, *counts)
    return table


def run_table(results: Results) -> Table:
    table = Table("Runs", ["case", "solver", "options", "last option's value", "error", "seconds"])
    for case, solvers in results.items():
        for name, result in solvers.items():
            for settings, search in result.searches.items():
                for sample in search.samples:
                    table.add(case, name, settings, sample.control, sample.error, sample.seconds)
    return table


def plot(results: Results, errors: list[float], path: Path) -> None:
    panels = []
    for case, solvers in results.items():
        curves = []
        for name, result in solvers.items():
            points = sorted(
                (s.error, s.seconds) for search in result.searches.values() for s in search.samples
            )
            if points:
                curves.append(Curve(name, *np.array(points).T))
        marks = [error for error in CASES[case].errors if error in errors]
        panels.append(Panel(CASES[case].title, curves, marks=marks))
    draw(panels, "RMS error", "seconds", path)


def parse_arguments() -> argparse.Namespace:
    solvers = list(dict.fromkeys(name for case in CASES.values() for name in case.solvers))
    parser = new_parser(__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--solvers", nargs="+", choices=solvers, default=solvers)
    parser.add_argument("--errors", nargs="+", type=float, choices=ERRORS, default=ERRORS)
    parser.add_argument("--headline", action="store_true", help="run only the solvers that the targets name")
    parser.add_argument(
        "--cap", type=float, default=20, help="seconds for one run of any other solver (default: %(default)s)"
    )
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    launcher, output = prepare(arguments)
    if not launcher.has("fft_peers"):
        sys.exit(f"{arguments.build} was built without FFTW, which the references need")
    errors = [error for error in ERRORS if error in arguments.errors]
    references = Table("References", ["Case", "Reference", "Confirmed by", "RMS difference"])
    results: Results = {}
    for case_name in arguments.cases:
        case = CASES[case_name]
        targets = [target for target in TARGETS if target.case == case_name]
        headline = {name for target in targets for name in (target.ours, *target.peers)}
        names = [
            name
            for name in case.solvers
            if name in arguments.solvers
            and (name in headline or not arguments.headline)
            and case.tunings(name, errors)
        ]
        if not names:
            continue
        first, second = (case.command(tuning, tuning.guess) for tuning in case.references)
        reference = confirmed_reference(launcher, first, second, case.agreement, case.fields)
        references.add(case.title, f"`{first}`", f"`{second}`", reference.difference)
        results[case_name] = {}
        for name in names:
            progress(f"{case.title}: {name}")
            cap = cap_for(name, targets, results[case_name], arguments.cap)
            results[case_name][name] = time_solver(launcher, case, case.tunings(name, errors), reference, cap)
    if not results:
        sys.exit("The selection holds no solver")

    errors = [error for error in errors if any(error in CASES[name].errors for name in results)]
    times = time_table(results, errors)
    times.write_csv(output / "times.csv")
    run_table(results).write_csv(output / "runs.csv")
    plot(results, errors, output / "work_precision.png")
    tables = [target_table(results), times, count_table(launcher, results), references]
    publish([table for table in tables if table.rows], output / "results.md")


if __name__ == "__main__":
    main()
