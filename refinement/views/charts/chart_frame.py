"""What all charts share: the empty figure, the axes' lines, and the title and legend of a run."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from refinement.analysis import Model
from refinement.result import Fibers
from refinement.text import visible
from refinement.views.captions import conditions
from refinement.views.drawing.canvas import new_figure
from refinement.views.drawing.palette import MUTED

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LegendEntry = tuple["Artist", str]
"""Something that was drawn, and what the legend calls it."""

SMALL_FONT = 9
"""In points, for the legend and the settings."""


def new_chart(
    width: float, height: float, shares: Sequence[int] = (1,)
) -> tuple["Figure", list["Axes"]]:
    """A figure of this size in pixels, and its panels.

    The panels stand one below another, have one x axis, and divide the height by `shares`.
    """
    figure = new_figure(width, height)
    figure.set_layout_engine("constrained")
    figure.subplots(len(shares), sharex=True, height_ratios=shares)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, figure.axes


def label_run(figure: "Figure", model: Model, result: Fibers, legend: list[LegendEntry]) -> None:
    """Give the chart of a model's run its title and legend, in which names are never formulas."""
    setting = visible(f"model {model.name}; {conditions(result)}")
    title = figure.axes[0].set_title(setting, loc="left", size=SMALL_FONT, color=MUTED)
    key = figure.legend(
        [artist for artist, _ in legend],
        [name for _, name in legend],
        loc="outside right upper",
        frameon=False,
        fontsize=SMALL_FONT,
    )
    for text in title, *key.get_texts():
        text.set(parse_math=False, usetex=False)
