"""PyTorch's tensors and PyTorch Geometric's graphs, recognised without importing either."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from refinement._support.array_checks import check_range, check_size, node_indices
from refinement._support.edge_tuples import WIDTHS
from refinement.errors import InputError
from refinement.io.collector import EveryNode
from refinement.io.objects.data_frames import as_column
from refinement.io.objects.graph_libraries import edge_table
from refinement.io.objects.instances import is_instance
from refinement.io.objects.plain_arrays import (
    asks_for_list,
    from_numpy,
    from_two_rows,
    is_ambiguous,
)
from refinement.io.parsed import ParsedNetwork
from refinement.io.reading import Reading
from refinement.labels import Indices, as_array, as_printed, by_value

_OTHER_STRUCTURES = ("adj", "adj_t", "face")
"""Where a `Data` object without an `edge_index` may keep its edges."""


def from_tensor(tensor: Any, reading: Reading) -> ParsedNetwork:
    """A dense or sparse tensor is a matrix, unless the options say that it lists edges."""
    if str(tensor.layout) != "torch.strided":
        return from_numpy(_as_scipy(tensor), reading)
    array = as_array(tensor)
    if is_instance(tensor, "torch_geometric", "EdgeIndex"):
        return from_two_rows(array[0], array[1], reading)
    may_be_two_edges = array.ndim == 2 and len(array) == 2 and array.shape[1] in WIDTHS
    is_list_without_columns = asks_for_list(reading) and not reading.options.columns()
    if may_be_two_edges and is_list_without_columns and is_ambiguous(array):
        raise InputError(
            f"a tensor of shape {array.shape} is ambiguous: for an edge in each of its two rows, "
            "give --source 1 --target 2; for an edge_index, give Graph.from_arrays(*edge_index)"
        )
    return from_numpy(array, reading)


def _as_scipy(tensor: Any) -> Any:
    """A sparse tensor of any layout, as a sparse array of SciPy's."""
    from scipy.sparse import coo_array

    if tensor.ndim != 2 or tensor.dense_dim():
        raise InputError(
            "a sparse adjacency matrix has two dimensions, both sparse; this has the shape "
            f"{tuple(tensor.shape)}, with {tensor.dense_dim()} dense"
        )
    entries = tensor.detach().to_sparse_coo().coalesce()
    rows, columns = as_array(entries.indices())
    values = as_array(entries.values())
    if values.dtype == "float16":  # which SciPy cannot hold
        values = as_printed(values)
    return coo_array((values, (rows, columns)), shape=tuple(tensor.shape))


def is_geometric_data(network: Any) -> bool:
    """Whether it is like a `Data` object of PyTorch Geometric, or like its `HeteroData`."""
    return hasattr(network, "to_homogeneous") or hasattr(network, "edge_index")


def from_geometric_data(data: Any, reading: Reading) -> ParsedNetwork:
    """Each column of `edge_index` is one arc, and the nodes are the indices below `num_nodes`."""
    if hasattr(data, "to_homogeneous"):
        raise InputError(
            "a heterogeneous graph numbers each kind of node apart; give its to_homogeneous(), "
            "with --colors 'node_type'"
        )
    reading.accept("a Data object")
    held = _attributes(data)
    source, target = _ends(data.edge_index, held)
    n = getattr(data, "num_nodes", None)
    if n is None:
        n = max(source.max(initial=-1), target.max(initial=-1)) + 1
    n = by_value(n)  # it may be a tensor
    check_size(n, len(source))
    check_range(source, "edge_index[0]", n)
    check_range(target, "edge_index[1]", n)
    return ParsedNetwork(
        names=range(n),
        source=source,
        target=target,
        table=edge_table(_edge_attributes(held, n, len(source), reading)),
        has_edge_attributes=True,
        node_data=_NodeArrays(held, n),
    )


def _attributes(data: Any) -> dict[Hashable, Any]:
    """The attributes of a `Data` object that are arrays or lists, but for `edge_index`."""
    names = data.keys() if hasattr(data, "keys") else getattr(data, "__dict__", ())
    held = {name: getattr(data, name) for name in sorted(names) if name != "edge_index"}
    return {name: value for name, value in held.items() if _length(value) is not None}


def _length(value: Any) -> int | None:
    """The number of entries of a list or an array; None for anything else."""
    if isinstance(value, list | tuple):
        return len(value)
    shape: Any = getattr(value, "shape", ())
    return int(shape[0]) if len(shape) else None


def _ends(edge_index: Any, held: Mapping[Hashable, Any]) -> tuple[Indices, Indices]:
    if edge_index is None:
        for name in _OTHER_STRUCTURES:
            if name in held:
                raise InputError(f"the graph has {name!r} but no edge_index; convert it first")
        edge_index = [[], []]
    array = as_array(edge_index)
    if array.ndim != 2 or len(array) != 2:
        raise InputError(f"edge_index must have two rows, not the shape {array.shape}")
    source = node_indices(array[0], "edge_index[0]", None)
    target = node_indices(array[1], "edge_index[1]", None)
    return source, target


def _edge_attributes(
    held: Mapping[Hashable, Any], n_nodes: int, n_edges: int, reading: Reading
) -> dict[Hashable, Any]:
    """The attributes that are asked for, and any other with one value for each edge."""
    asked = reading.options.columns()
    columns = {}
    for name, values in held.items():
        has_entry_per_edge = _length(values) == n_edges
        if name in asked and not has_entry_per_edge:
            raise InputError(f"{name!r} has {_length(values):,} entries for {n_edges:,} edges")
        # With as many nodes as edges, only the name tells whose attribute it is.
        is_of_edges = n_edges != n_nodes or "edge" in str(name)
        entry_shape = tuple(getattr(values, "shape", ()))[1:]
        is_flat = entry_shape in ((), (1,))
        if name == reading.options.weight and not is_flat:
            raise InputError(
                f"a weight is one number, but {name!r} has the shape {tuple(values.shape)}; "
                f"--type {name!r} makes each different row a type"
            )
        if name in asked or (has_entry_per_edge and is_of_edges and is_flat):
            columns[name] = as_column(values)
    return columns


class _NodeArrays(Mapping[Hashable, Mapping[int, Any]]):
    """The attributes with an entry for each node. Each is copied from a GPU only on demand."""

    def __init__(self, held: Mapping[Hashable, Any], n_nodes: int) -> None:
        self._held = {
            name: values
            for name, values in held.items()
            if _length(values) == n_nodes and not str(name).startswith("edge_")
        }

    def __getitem__(self, name: Hashable) -> Mapping[int, Any]:
        values = self._held[name]
        return EveryNode(as_column(as_array(values) if hasattr(values, "shape") else values))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._held)

    def __len__(self) -> int:
        return len(self._held)
