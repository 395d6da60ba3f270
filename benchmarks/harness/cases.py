"""All of the benchmark's cases and targets."""

from harness import grid_cases, plain_cases

CASES = {**plain_cases.CASES, **grid_cases.CASES}
TARGETS = (*plain_cases.TARGETS, *grid_cases.TARGETS)
