#!/usr/bin/python3
"""Measures the ratio of global error to tolerance over the battery, and checks the promise.

The ratio must stay below 10, or below BDF5's where the problem amplifies errors. No run may report
success with a ratio above 100 unless BDF5 does too, and none may fail where BDF5 succeeds. The exit
status is 1 if a run breaks the promise, a reference is not confirmed, or the program fails.
"""

import argparse
import math
import sys
from collections import Counter
from collections.abc import Sequence

from harness.command_line import new_parser, prepare, progress
from harness.launcher import Command, Launcher, RunFailed
from harness.tables import Table, publish

# The key=value pairs of one line of the program's output.
Record = dict[str, str]

MODELS = ("transform", "polynomial", "krylov", "auto")
YARDSTICK = "bdf5"
UNFINISHED = "not_run_to_the_end"
SLICES = {
    "tolerances": "such as 1e-3,1e-7",
    "stages": "such as 2,3",
    "models": f"among {','.join(MODELS)}",
}


def parse_arguments() -> argparse.Namespace:
    parser = new_parser(__doc__)
    parser.add_argument("--problems", help="only these, with commas; 'battery -list' names them")
    for name, example in SLICES.items():
        parser.add_argument(f"--{name}", help=f"only these, {example}")
    return parser.parse_args()


def records(output: str, kind: str) -> list[Record]:
    lines = [line.split()[1:] for line in output.splitlines() if line.startswith(f"{kind} ")]
    return [dict(word.split("=", 1) for word in words) for words in lines]


def run_battery(launcher: Launcher, options: str) -> str:
    return launcher.run(Command("battery", options), save_state=False).output


def ratio_of(run: Record) -> float:
    """Infinite for a run that failed, so that no summary can hide it."""
    ratio = float(run["ratio"])
    return math.inf if math.isnan(ratio) else ratio


def format_ratio(run: Record) -> str:
    ratio = ratio_of(run)
    if run["verdict"] == UNFINISHED:
        return "–"
    if math.isinf(ratio):
        return "fails"
    return f"{ratio:.0f}" if 10 <= ratio < 1e4 else f"{ratio:.2g}"


def worst(runs: Sequence[Record]) -> Record | None:
    ended = [run for run in runs if run["verdict"] != UNFINISHED]
    return max(ended, key=ratio_of) if ended else None


def summary_table(references: Sequence[Record], runs: Sequence[Record]) -> Table:
    methods = [method for method in (*MODELS, YARDSTICK) if any(run["model"] == method for run in runs)]
    table = Table(
        "Global error over tolerance",
        ["Problem", *(method.replace(YARDSTICK, "BDF5") for method in methods), "ffed's worst is at"],
        note="The worst ratio over r and the tolerances. * marks a problem that amplifies errors.",
    )
    for reference in references:
        own = [run for run in runs if run["problem"] == reference["problem"]]
        cells = [worst([run for run in own if run["model"] == method]) for method in methods]
        where = worst([run for run in own if run["model"] != YARDSTICK])
        table.add(
            f"`{reference['problem']}`" + (" *" if reference["amplifies"] == "yes" else ""),
            *(format_ratio(run) if run else "–" for run in cells),
            f"{where['model']}, r = {where['r']}, {float(where['tolerance']):.0e}" if where else "–",
        )
    return table


def unfinished_table(runs: Sequence[Record]) -> Table:
    table = Table(
        "Not run to the end",
        ["r", "Tolerance", "Runs", "Problems"],
        note="These reached the step limit. They count as neither right nor wrong.",
    )
    unfinished = [run for run in runs if run["verdict"] == UNFINISHED]
    for stages, tolerance in sorted({(run["r"], run["tolerance"]) for run in unfinished}):
        names = [run["problem"] for run in unfinished if (run["r"], run["tolerance"]) == (stages, tolerance)]
        table.add(stages, f"{float(tolerance):.0e}", len(names), ", ".join(dict.fromkeys(names)))
    return table


def broken_table(runs: Sequence[Record]) -> Table:
    columns = ["problem", "model", "r", "tolerance", "verdict", "reason"]
    table = Table("Runs that break the promise", [*columns, "ratio", "BDF5's ratio"])
    yardsticks = {(run["problem"], run["tolerance"]): run for run in runs if run["model"] == YARDSTICK}
    for run in runs:
        if run["broken"] == "yes":
            yardstick = yardsticks[run["problem"], run["tolerance"]]
            table.add(*(run[column] for column in columns), format_ratio(run), format_ratio(yardstick))
    return table


def table_of(title: str, rows: Sequence[Record]) -> Table:
    return Table(title, list(rows[0]), [list(row.values()) for row in rows])


def main() -> int:
    arguments = parse_arguments()
    launcher, output = prepare(arguments)
    if arguments.problems:
        names = arguments.problems.split(",")
    else:
        names = [problem["name"] for problem in records(run_battery(launcher, "-list"), "problem")]
    options = " ".join(f"-{name} {value}" for name in SLICES if (value := getattr(arguments, name)))

    references: list[Record] = []
    runs: list[Record] = []
    faults: list[str] = []
    for name in names:
        progress(name)
        try:
            text = run_battery(launcher, f"-confirm -problems {name} {options}")
        except RunFailed as failure:
            faults.append(f"{name}: {failure}")
            continue
        references += records(text, "reference")
        runs += records(text, "run")
    faults += [f"{row['problem']}: unconfirmed reference" for row in references if row["trusted"] != "yes"]

    if runs:
        table_of("Runs", runs).write_csv(output / "accuracy.csv")
        tables = [
            summary_table(references, runs),
            table_of("References", references),
            unfinished_table(runs),
            broken_table(runs),
        ]
        publish([table for table in tables if table.rows], output / "accuracy.md")
        verdicts = Counter(run["verdict"] for run in runs if run["model"] != YARDSTICK)
        print(", ".join(f"{count} {verdict.replace('_', ' ')}" for verdict, count in verdicts.most_common()))
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults or any(run["broken"] == "yes" for run in runs) else 0


if __name__ == "__main__":
    sys.exit(main())
