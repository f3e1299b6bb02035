"""The chart of several repairs: their cost against the number of classes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from refinement.analysis import Repair
from refinement.text import visible
from refinement.views.charts.chart_frame import SMALL_FONT, new_chart
from refinement.views.drawing.palette import DARK_BLUE, MUTED, WHITE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_costs(repairs: Sequence[Repair], title: str | None) -> "Figure":
    """A line through the costs, with a full dot where the cost is proved least."""
    ordered = sorted(repairs, key=lambda repair: repair.n_fibers)
    proved = [repair for repair in ordered if repair.proved_least]
    unproved = [repair for repair in ordered if not repair.proved_least]

    figure, (axes,) = new_chart(width=560, height=360)
    axes.plot(*_coordinates(ordered), color=DARK_BLUE, linewidth=1.2)
    for dots, name, fill in (proved, "proved least", DARK_BLUE), (unproved, "least found", WHITE):
        if dots:
            x, y = _coordinates(dots)
            axes.plot(x, y, "o", color=DARK_BLUE, markerfacecolor=fill, label=name, clip_on=False)
    axes.set(xlabel="classes", ylabel="cost of the repair", ylim=(0, None))
    axes.locator_params(integer=True)
    axes.legend(frameon=False)
    models = ", ".join(dict.fromkeys(repair.model for repair in ordered))
    axes.set_title(f"model {models}", loc="right", size=SMALL_FONT, color=MUTED)
    if title:
        figure.suptitle(visible(title), weight="bold", parse_math=False, usetex=False)
    return figure


def _coordinates(repairs: Sequence[Repair]) -> tuple[list[int], list[float]]:
    return [repair.n_fibers for repair in repairs], [float(repair.cost) for repair in repairs]
