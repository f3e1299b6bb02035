"""Which graphs a repair may make, and the least repair among them for a given colouring."""

import math

import numpy as np
from attrs import evolve, frozen

from refinement._support.option_checks import one_of
from refinement.analysis.near_fibers.class_inputs import ClassInputs, as_weight, units_of
from refinement.analysis.near_fibers.edits.directed_edits import (
    cell_goals,
    directed_edits,
    distance_from_goals,
)
from refinement.analysis.near_fibers.edits.refusals import NoRepairError
from refinement.analysis.near_fibers.edits.undirected_edits import undirected_edits
from refinement.errors import InputError
from refinement.graph import Graph
from refinement.labels import Indices
from refinement.strategy import Progress
from refinement.weights import Weight, Weights

MODELS = ("undirected", "simple", "multigraph")
"""From the narrowest to the widest."""


@frozen(kw_only=True)
class EditModel:
    """What may be changed.

    Attributes:
        name: One of `MODELS`.
        simple: No parallel edges, no weights but 1, and no new self-loop.
        mutual: An edge and its reverse change together, at the cost of one.
        remove: Edges may be removed, and weights lowered.
    """

    name: str
    simple: bool
    mutual: bool
    remove: bool

    @classmethod
    def of(cls, graph: Graph, name: str | None, remove: bool) -> "EditModel":
        """The named model, or the narrowest that the graph fits."""
        if not isinstance(remove, bool | np.bool_):
            raise InputError(f"remove must be True or False, not {remove!r}")
        if name is not None:
            one_of(name, "model", MODELS)
        narrowest, cause = _narrowest(graph)
        name = name or narrowest
        if MODELS.index(name) < MODELS.index(narrowest):
            raise InputError(f"the model '{name}' does not fit: {cause}; use '{narrowest}'")
        return cls(
            name=name, simple=name != "multigraph", mutual=name == "undirected", remove=bool(remove)
        )

    def cost(
        self,
        graph: Graph,
        labels: Indices,
        progress: Progress | None = None,
        *,
        polish: bool = True,
    ) -> Weight | float:
        """The cost of `edits`; infinite if there is no repair.

        Without `polish` it comes sooner, but may be slightly higher for large undirected classes;
        see `degree_search`.
        """
        try:
            if self.mutual:
                edits, _ = undirected_edits(
                    graph, labels, remove=self.remove, progress=progress, polish=polish
                )
                return len(edits.source)
            inputs = ClassInputs.of(graph, labels)
            wanted = cell_goals(graph, labels, inputs, simple=self.simple, remove=self.remove)
        except NoRepairError:
            return math.inf
        return as_weight(distance_from_goals(inputs, wanted), inputs.denominator)

    def edits(self, graph: Graph, labels: Indices, progress: Progress | None) -> tuple[Graph, bool]:
        """The changes, as edges of positive and negative weight; and whether none cost less."""
        if self.mutual:
            edits, proved = undirected_edits(graph, labels, remove=self.remove, progress=progress)
        else:
            edits = directed_edits(
                graph, labels, simple=self.simple, remove=self.remove, progress=progress
            )
            proved = True
        changes = evolve(
            graph,
            source=edits.source,
            target=edits.target,
            types=None if graph.types is None else edits.type,
            weights=Weights.of_units(edits.units, edits.denominator),
        )
        return changes.merged(), proved

    def apply(self, graph: Graph, changes: Graph) -> Graph:
        """The graph after the changes. It has weights only if it had them."""
        parts = [graph, changes]
        if self.mutual:
            parts.append(changes.take_edges(changes.source != changes.target).reversed())
        repaired = _with_all_edges(parts).merged()
        if graph.weights is not None:
            return repaired
        multiplicities, _ = units_of(repaired)
        copies = np.repeat(np.arange(repaired.n_edges), multiplicities)
        return evolve(repaired.take_edges(copies), weights=None)


def _with_all_edges(parts: list[Graph]) -> Graph:
    """One graph with the edges of all. The first one's denominator must be a multiple of each."""
    _, common_denominator = units_of(parts[0])
    all_units = []
    for part in parts:
        units, denominator = units_of(part)
        if denominator != common_denominator:
            units = units.astype(object) * (common_denominator // denominator)
        all_units.append(units)
    types = np.concatenate([part.type_codes for part in parts])
    return evolve(
        parts[-1],
        source=np.concatenate([part.source for part in parts]),
        target=np.concatenate([part.target for part in parts]),
        types=None if parts[-1].types is None else types,
        weights=Weights.of_units(np.concatenate(all_units), common_denominator),
    )


def _narrowest(graph: Graph) -> tuple[str, str]:
    """The narrowest model that the graph fits, and why no narrower one does."""
    merged = graph.merged()
    units, denominator = units_of(merged)
    if (units != denominator).any():
        return "multigraph", "the network has parallel edges or weights other than 1"
    back = merged.reversed().merged()
    is_symmetric = (
        np.array_equal(merged.source, back.source)
        and np.array_equal(merged.target, back.target)
        and np.array_equal(merged.type_codes, back.type_codes)
    )
    return ("undirected", "") if is_symmetric else ("simple", "some edge has no reverse")
