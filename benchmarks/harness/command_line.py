"""The options that the benchmark commands share."""

import argparse
import sys
from pathlib import Path

from harness.launcher import Launcher

REPOSITORY = Path(__file__).resolve().parents[2]


def new_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--build",
        type=Path,
        default=REPOSITORY / "build",
        help="a Release build with the examples and benchmarks (default: build)",
    )
    parser.add_argument("--output", type=Path, help="the folder for the results")
    return parser


def prepare(arguments: argparse.Namespace, default_output: Path | None = None) -> tuple[Launcher, Path]:
    """The build's launcher, and the folder for the results, which exists on return."""
    launcher = Launcher(arguments.build)
    if not launcher.has("plain_host"):
        sys.exit(f"{arguments.build} has no bin/plain_host: build the project, or give --build")
    output: Path = arguments.output or default_output or arguments.build / "benchmark_results"
    output.mkdir(parents=True, exist_ok=True)
    return launcher, output


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
