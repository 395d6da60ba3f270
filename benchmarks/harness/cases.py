"""All of the benchmark's cases and targets."""

from harness import element_cases, grid_cases, plain_cases, ripening_cases

CASES = {**plain_cases.CASES, **grid_cases.CASES, **element_cases.CASES, **ripening_cases.CASES}
TARGETS = (*plain_cases.TARGETS, *grid_cases.TARGETS, *element_cases.TARGETS, *ripening_cases.TARGETS)
