"""Things to look at: figures, the gallery of building blocks, and runs told step by step.

Figures need matplotlib, which comes with the `plot` extra. Pages and text do not.
"""

from refinement.views.canvas import save
from refinement.views.explorer import explore
from refinement.views.figures import plot
from refinement.views.galleries import gallery
from refinement.views.page import Page
from refinement.views.trajectories import plot_trajectories
from refinement.views.transcript import explain
from refinement.views.trees import plot_tree

__all__ = [
    "Page",
    "explain",
    "explore",
    "gallery",
    "plot",
    "plot_trajectories",
    "plot_tree",
    "save",
]
