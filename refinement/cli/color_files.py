"""Files of colours that say more than the network does: further nodes, or a result's settings."""

from pathlib import Path
from typing import Any

from attrs import evolve

from refinement.analysis.near_fibers.repairing import with_nodes
from refinement.cli.reading import Network, warn
from refinement.io.build.names import folded
from refinement.io.colors.from_files import read_saved
from refinement.io.detect import naming, open_file
from refinement.io.formats.node_link import JSON, parse_json
from refinement.io.formats.own_json import RESULT_FORMAT
from refinement.io.options import Options
from refinement.io.reading import Reading
from refinement.text import counted, format_names, visible


def with_nodes_of(network: Network, path: str) -> Network:
    """The network with the nodes that a file of colours names and it lacks."""
    if not Path(path).is_file():
        return network
    key = folded if network.fold_case else str
    known = {key(str(name)) for name in network.graph.names}
    # The reader of colours refuses unknown names, and only it knows which cells are names. So it
    # gets a graph with a node for every unknown text, and we keep the nodes that it colours.
    new = {key(text): text for text in _possible_names(path) if text and key(text) not in known}
    wider = with_nodes(network.graph, new.values())
    reading = Reading(Options(fold_case=network.fold_case))
    coloring = read_saved(wider, path, reading).coloring
    added = [name for name in coloring if key(str(name)) in new]
    if added:
        names = visible(format_names(added))
        warn([f"{path} adds {counted(len(added), 'node')} that the network lacks: {names}"])
    return evolve(network, graph=with_nodes(network.graph, added))


def saved_fields(path: str) -> dict[str, Any]:
    """The fields of a result that was saved as JSON; none for any other file."""
    if not Path(path).is_file():
        return {}
    with naming(path):
        data, format = open_file(path, Reading())
        document = parse_json(data) if format is JSON else {}
    return document if document.get("format") == RESULT_FORMAT else {}


def _possible_names(path: str) -> list[str]:
    """Whatever in a file of colours could be the name of a node."""
    reading = Reading()
    with naming(path):
        data, format = open_file(path, reading)
        if format is JSON:
            return _names_in_json(parse_json(data))
        if format.cells is None:
            return []
        table = format.cells(data, reading)
    rows = table.head(table.height)
    # A first row such as "node,color" must not add a node. If its colour is a number, it is data.
    if table.header is None and rows and not rows[0][-1].isdecimal():
        rows = rows[1:]
    return [cell for row in rows for cell in row]


def _names_in_json(document: dict[str, Any]) -> list[str]:
    if document.get("format") != RESULT_FORMAT:
        return list(document)
    fibers = document.get("fibers")
    groups = fibers if isinstance(fibers, list) else []
    return [str(name) for group in groups if isinstance(group, list) for name in group]
