"""Tables, as Markdown and as CSV."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Table:
    title: str
    columns: Sequence[str]
    rows: list[Sequence[str]] = field(default_factory=list)
    note: str = ""

    def add(self, *cells: object) -> None:
        self.rows.append([f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells])

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        body = "\n".join(
            "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
        )
        return "\n\n".join(part for part in (f"## {self.title}", self.note, body) if part) + "\n"

    def write_csv(self, path: Path) -> None:
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([self.columns, *self.rows])


def publish(tables: Sequence[Table], path: Path) -> None:
    """Prints the tables, and saves them as one Markdown file."""
    text = "\n".join(table.markdown() for table in tables)
    path.write_text(text)
    print(f"\n{text}\nSaved as {path}")
