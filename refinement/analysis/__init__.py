"""What the fibers mean: input trees, building blocks, their significance, and synchrony."""

from refinement.analysis.building_blocks import Block, blocks
from refinement.analysis.models import Model, gene_regulation, kuramoto
from refinement.analysis.synchrony import Trajectories, simulate
from refinement.analysis.trees import Branch, InputTree, input_tree

__all__ = [
    "Block",
    "Branch",
    "InputTree",
    "Model",
    "Trajectories",
    "blocks",
    "gene_regulation",
    "input_tree",
    "kuramoto",
    "simulate",
]
