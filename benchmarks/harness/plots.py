"""Rows of panels with one legend, saved as a small PNG."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from harness.launcher import Array

MARKERS = "os^vDPX<>*hd"
DASHES = ("-", "--", "-.", ":")
# More would be too small to read at the width of a page.
PANELS_A_ROW = 4


@dataclass(frozen=True)
class Curve:
    label: str
    x: Array
    y: Array


@dataclass(frozen=True)
class Panel:
    title: str
    curves: Sequence[Curve]
    # Values of x to mark with a vertical line.
    marks: Sequence[float] = ()
    ticks: Sequence[int] = ()


def draw(panels: Sequence[Panel], x_label: str, y_label: str, path: Path, logarithmic: bool = True) -> None:
    labels = list(dict.fromkeys(curve.label for panel in panels for curve in panel.curves))
    columns, rows = min(len(panels), PANELS_A_ROW), math.ceil(len(panels) / PANELS_A_ROW)
    figure = Figure(figsize=(max(3.6 * columns, 6), 4 * rows), layout="constrained")
    lines = {}
    for place, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, place)
        for curve in panel.curves:
            index = labels.index(curve.label)
            style = {"marker": MARKERS[index]} if logarithmic else {"linestyle": DASHES[index % len(DASHES)]}
            (lines[curve.label],) = axes.plot(curve.x, curve.y, color=f"C{index}", markersize=4, **style)
        for mark in panel.marks:
            axes.axvline(mark, color="grey", linestyle=":")
        if logarithmic:
            axes.set(xscale="log", yscale="log")
            bottom, top = axes.get_ylim()
            if top < 1e3 * bottom:
                axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axes.yaxis.set_major_formatter("{x:g}")
                axes.yaxis.set_minor_locator(NullLocator())
        if panel.ticks:
            axes.set_xticks(panel.ticks, [str(tick) for tick in panel.ticks])
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set(title=panel.title, xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
    legend = figure.legend(
        lines.values(),
        lines.keys(),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncol=min(len(labels), 5),
        frameon=False,
    )
    figure.savefig(path, dpi=90, bbox_inches="tight", bbox_extra_artists=[legend])
