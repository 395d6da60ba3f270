#!/usr/bin/python3
"""Measures how ffed scales with ranks, grids and tolerances; its memory, communication and order; and what
its Python package costs."""

from harness.command_line import new_parser, prepare
from harness.launcher import RunFailed
from harness.tables import publish
from measurements.grids import measure_cost, measure_multigrid, measure_refinement, measure_walls
from measurements.memory import measure_memory
from measurements.order import measure_order
from measurements.parallel import measure_communication, measure_ranks
from measurements.python import measure_python
from measurements.tolerances import measure_tolerances

MEASUREMENTS = {
    "ranks": measure_ranks,
    "cost": measure_cost,
    "refinement": measure_refinement,
    "walls": measure_walls,
    "tolerances": measure_tolerances,
    "multigrid": measure_multigrid,
    "memory": measure_memory,
    "communication": measure_communication,
    "order": measure_order,
    "python": measure_python,
}


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=MEASUREMENTS, default=list(MEASUREMENTS))
    arguments = parser.parse_args()
    launcher, output = prepare(arguments)
    tables, failures = [], []
    for name in arguments.only:
        try:
            tables.append(MEASUREMENTS[name](launcher))
            tables[-1].write_csv(output / f"{name}.csv")
        except RunFailed as failure:
            failures.append(f"{name} failed: {failure}")
    publish(tables, output / "scaling.md")
    if failures:
        raise SystemExit("\n".join(failures))


if __name__ == "__main__":
    main()
