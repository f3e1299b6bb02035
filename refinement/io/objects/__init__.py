"""Networks that are already in memory. No library is imported here that the caller has not.

`parse_object`, below, hands an object to the module for its kind: `graph_libraries` (networkx,
igraph and `Graph`), `plain_arrays` (NumPy and SciPy), `data_frames`, `edge_lists` (Python's lists)
or `tensors` (PyTorch). `instances` recognises another library's class.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from refinement.errors import InputError
from refinement.graph import Graph
from refinement.io.objects.data_frames import from_arrow, from_dict, from_pandas
from refinement.io.objects.edge_lists import from_rows
from refinement.io.objects.graph_libraries import from_graph, from_igraph, from_networkx
from refinement.io.objects.instances import is_instance
from refinement.io.objects.plain_arrays import from_numpy
from refinement.io.objects.tensors import from_geometric_data, from_tensor, is_geometric_data
from refinement.io.parsed import ParsedNetwork
from refinement.io.reading import Reading
from refinement.labels import is_tensor

__all__ = ["from_numpy", "parse_object"]


def parse_object(network: Any, reading: Reading) -> ParsedNetwork:
    """The network in an object. The order of the tests matters, since most kinds are iterable."""
    if isinstance(network, Graph):
        return from_graph(network, reading)
    if is_instance(network, "networkx", "Graph"):
        return from_networkx(network, reading)
    if is_instance(network, "igraph", "Graph"):
        return from_igraph(network, reading)
    if hasattr(network, "tocoo") or isinstance(network, np.ndarray):
        return from_numpy(network, reading)
    if is_tensor(network):
        return from_tensor(network, reading)
    if is_instance(network, "pandas", "DataFrame"):
        return from_pandas(network, reading)
    if is_instance(network, "polars", "LazyFrame"):
        network = network.collect()
    if hasattr(network, "__arrow_c_stream__") and hasattr(network, "schema"):
        return from_arrow(network, reading)
    if isinstance(network, Mapping):
        return from_dict(network, reading)
    if is_geometric_data(network):
        return from_geometric_data(network, reading)
    is_stream = isinstance(network, bytes) or hasattr(network, "read")
    if isinstance(network, Iterable) and not is_stream:
        return from_rows(network, reading)
    raise _refusal(network)


def _refusal(network: Any) -> InputError:
    if isinstance(getattr(network, "graph", None), Graph):  # such as a result or a base
        return InputError(f"cannot use a {type(network).__name__} as a network; give its .graph")
    return InputError(
        f"cannot use a {type(network).__name__} as a network; give a Graph, a path, a networkx, "
        "igraph or PyTorch Geometric graph, a matrix, a data frame or a list of edges"
    )
