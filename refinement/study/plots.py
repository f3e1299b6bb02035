"""The paper's two figures, with more strategies."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from refinement.errors import require
from refinement.study.experiments import Timing
from refinement.study.exponents import distinct, select, series
from refinement.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A colour and a marker for each strategy. The colours are mostly Okabe and Ito's.
# As in the paper, FFP has blue squares and Kamei–Cock red circles.
STYLES = {
    "fast": ("#000000", "*"),
    "ffp": ("#0072B2", "s"),
    "ffp-compiled": ("#56B4E9", "s"),
    "cardon-crochemore": ("#882255", "v"),
    "kamei-cock": ("#D55E00", "o"),
    "aldis": ("#009E73", "^"),
    "boldi-vigna": ("#CC79A7", "D"),
}
_OTHER_COLORS = ("#E69F00", "#777777")
_TYPE_STYLES = (("#9ECAE1", "o"), ("#4292C6", "s"), ("#08519C", "^"), ("#000000", "D"))

# In inches. The margins hold the labels of the axes and the legend.
_PANEL_WIDTH = 2.8
_SIDE_MARGIN = 0.6
_TOP_MARGIN = 0.8
_LEGEND_WIDTH = 6.5


def figure(timings: Sequence[Timing], experiment: str, measure: str = "seconds") -> "Figure":
    """A matplotlib figure of the mean "seconds" or "work" against N, with standard errors."""
    own = [t for t in select(timings, experiment=experiment) if getattr(t, measure) is not None]
    draw = _by_size if experiment == "sizes" else _by_types
    drawing = draw(own, measure)
    drawing.supylabel("work" if measure == "work" else "mean time (s)", fontsize="medium")
    return drawing


def _by_size(timings: Sequence[Timing], measure: str) -> "Figure":
    degrees = distinct(timings, "degree")
    names = distinct(timings, "strategy")
    drawing, panels = _grid(timings, 1, len(degrees), height=3.6)
    for axes, degree in zip(panels[0], degrees, strict=True):
        axes.set_title(f"mean degree {degree}")
        for number, name in enumerate(names):
            spare_color = _OTHER_COLORS[number % len(_OTHER_COLORS)]
            color, marker = STYLES.get(name, (spare_color, "v"))
            own = select(timings, degree=degree, strategy=name)
            _curve(axes, own, measure, _literal(name), color, marker)
    return _with_legend(drawing, panels[0][0])


def _by_types(timings: Sequence[Timing], measure: str) -> "Figure":
    degrees = distinct(timings, "degree")
    names = distinct(timings, "strategy")
    drawing, panels = _grid(timings, len(degrees), len(names), height=2.4)
    for row, degree in zip(panels, degrees, strict=True):
        for axes, name in zip(row, names, strict=True):
            axes.set_title(f"{_literal(name)}, mean degree {degree}", fontsize="medium")
            for types, style in zip(distinct(timings, "types"), _TYPE_STYLES, strict=False):
                own = select(timings, degree=degree, strategy=name, types=types)
                _curve(axes, own, measure, counted(types, "edge type"), *style)
    return _with_legend(drawing, panels[0][0])


def _grid(
    timings: Sequence[Timing], rows: int, columns: int, height: float
) -> tuple["Figure", Any]:
    """A figure, and its matrix of panels with logarithmic axes. `height` is that of one row."""
    width = max(_PANEL_WIDTH * columns + _SIDE_MARGIN, _LEGEND_WIDTH)
    size = width, height * rows + _TOP_MARGIN
    drawing = require("matplotlib.figure", "plot").Figure(size, dpi=130, layout="constrained")
    panels = drawing.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    sizes = distinct(timings, "nodes")
    for axes in panels.flat:
        axes.set(xscale="log", yscale="log")
        axes.set_xticks(sizes, [str(n) for n in sizes], fontsize="small")
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.25)
    drawing.supxlabel("nodes, N", fontsize="medium")
    return drawing, panels


def _curve(
    axes: "Axes", timings: Sequence[Timing], measure: str, label: str, color: str, marker: str
) -> None:
    points = series(timings, "nodes", measure)
    means = [np.mean(times) for times in points.values()]
    errors = [np.std(times) / np.sqrt(max(len(times) - 1, 1)) for times in points.values()]
    axes.errorbar(list(points), means, errors, label=label, color=color, marker=marker, ms=5, lw=1)


def _with_legend(drawing: "Figure", axes: "Axes") -> "Figure":
    lines, labels = axes.get_legend_handles_labels()
    drawing.legend(lines, labels, loc="outside upper center", ncols=len(labels), frameon=False)
    return drawing


def _literal(text: str) -> str:
    """matplotlib would set what stands between two dollar signs as mathematics."""
    return text.replace("$", r"\$")
