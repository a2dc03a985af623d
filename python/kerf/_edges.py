"""Turns matrices, arrays and the graphs of other libraries into edges between numbered vertices."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, as_array, id_array, is_instance
from ._errors import InputError, KerfWarning, UsageError

_MOST_VERTICES = 2**32 - 2
# Indexes count every vertex up to the largest, unless that is beyond both of these.
_SMALL_INDEX, _INDEXES_PER_ENTRY = 1 << 24, 16


@dataclass
class Edges:
    """A graph whose vertices count from 0. Those of a hypergraph are the targets, and its nets the sources."""

    vertices: int
    #: The source of each edge, or if compressed is set, where each vertex's ascending targets start.
    starts: Array
    targets: Array
    weights: Array | None = None
    #: The caller's id of each vertex, unless that is its number.
    ids: Array | None = None
    #: Whether the caller lists the vertices. Otherwise one without edges is only implied.
    listed: bool = True
    undirected: bool = False
    #: Returns an attribute of each vertex.
    attribute: Callable[[str], Any] | None = None
    warning: KerfWarning | None = None
    compressed: bool = False

    @functools.cached_property
    def sources(self) -> Array:
        """Return the source of each edge."""
        if not self.compressed:
            return self.starts
        return np.repeat(np.arange(len(self.starts) - 1, dtype=self.targets.dtype), np.diff(self.starts))

    def seems_symmetric(self) -> bool:
        """Report whether these are compressed lists whose targets add up to as much as their sources."""
        if not self.compressed:
            return False
        sources = np.dot(np.arange(self.vertices), np.diff(self.starts).astype(np.int64))
        return bool(sources == self.targets.sum(dtype=np.int64))


@dataclass
class Wish:
    """What the caller has said about a graph."""

    weighted: bool | None
    #: An array, or the name of an attribute.
    edge_weights: Any
    vertices: int | None
    hypergraph: bool
    column_nets: bool

    def attribute(self) -> str | None:
        """Return that of the edges which has their weights."""
        if isinstance(self.edge_weights, str):
            return self.edge_weights
        return None if self.weighted is False or self.edge_weights is not None else "weight"


def edges_of(graph: Any, wish: Wish) -> Edges:
    """Return the edges of a graph that is neither a path, a table nor a mesh."""
    edges = _convert(graph, wish)
    if wish.edge_weights is not None and not isinstance(wish.edge_weights, str):
        edges.weights = as_array(wish.edge_weights).reshape(-1)
    if edges.weights is None and (wish.weighted or isinstance(wish.edge_weights, str)):
        raise UsageError(f"the edges have no {wish.attribute()!r}; pass their weights as edge_weights")
    if edges.weights is not None:
        _check_weights(edges)
    if wish.vertices not in (None, edges.vertices):
        raise UsageError(f"the graph has {edges.vertices} vertices, not {wish.vertices}")
    if edges.vertices > _MOST_VERTICES:
        raise InputError(f"the graph has {edges.vertices} vertices, but the most is {_MOST_VERTICES}")
    if edges.undirected:  # parallel edges add up only if they have one direction
        edges.sources, edges.targets = np.minimum(edges.sources, edges.targets), np.maximum(edges.sources, edges.targets)
    return edges


def _convert(graph: Any, wish: Wish) -> Edges:
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return _of_matrix(graph, wish)
    if wish.hypergraph and isinstance(graph, list | tuple | Mapping):
        return _of_nets(list(graph.values() if isinstance(graph, Mapping) else graph), wish)
    if is_instance(graph, "networkx", "Graph") and not wish.hypergraph:
        return _of_networkx(graph, wish)
    if is_instance(graph, "igraph", "Graph") and not wish.hypergraph:
        return _of_igraph(graph, wish)
    if is_instance(graph, "torch_geometric.data", "Data"):
        return _of_pyg(graph, wish)
    if isinstance(graph, Mapping):
        return _of_pairs([(u, v) for u, neighbours in graph.items() for v in neighbours], list(graph))
    if isinstance(graph, list | tuple) and all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in graph):
        pairs = _of_pairs(graph, [])
        return (
            pairs
            if pairs.ids is None or pairs.ids.dtype == object
            else _of_array(np.array(graph, dtype=np.int64).reshape(-1, 2).T, wish)
        )
    if isinstance(graph, list | tuple) and len(graph) == 2:
        return _of_array(np.stack([as_array(row) for row in graph]), wish)
    if hasattr(graph, "__array__"):
        return _of_array(as_array(graph), wish)
    raise TypeError(
        f"a {type(graph).__name__} is no graph; pass a sparse matrix, a graph, an array or table of edges, a mesh or a path"
    )


def _check_weights(edges: Edges) -> None:
    assert edges.weights is not None
    if len(edges.weights) != len(edges.sources):
        raise UsageError(f"there are {len(edges.weights)} weights for {len(edges.sources)} edges")
    if edges.weights.dtype.kind not in "biuf":
        raise InputError(f"the weights of the edges are of the type {edges.weights.dtype}, but must be real numbers")
    wrong = np.flatnonzero(~(np.isfinite(edges.weights) & (edges.weights >= 0)))
    if wrong.size:
        ends = [int(edges.sources[wrong[0]]), int(edges.targets[wrong[0]])]
        u, v = ends if edges.ids is None else edges.ids[ends].tolist()
        raise InputError(
            f"the edge from {u!r} to {v!r} weighs {edges.weights[wrong[0]]}, but a weight is a finite number of 0 or more"
        )


def _of_matrix(matrix: Any, wish: Wish) -> Edges:
    if matrix.ndim != 2:
        raise InputError(f"the matrix has {matrix.ndim} dimensions, but needs 2")
    if wish.edge_weights is not None:
        raise UsageError("the weights of a matrix are its values; pass weighted=True")
    matrix = matrix.tocsr()
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    height, width = matrix.shape
    columns, values = matrix.indices[: matrix.nnz], matrix.data[: matrix.nnz]
    edges = Edges(height, matrix.indptr, columns, compressed=True)
    square = height == width and not wish.hypergraph
    if not values.all() or (square and matrix.diagonal().any()):
        kept = (values != 0) & (edges.sources != columns) if square else values != 0
        columns, values = columns[kept], values[kept]
        edges = Edges(height, np.concatenate([[0], np.cumsum(kept)])[matrix.indptr], columns, compressed=True)
    if wish.hypergraph:
        return Edges(height, columns, edges.sources) if wish.column_nets else Edges(width, edges.sources, columns)
    if not square:
        edges = Edges(height + width, edges.sources, columns.astype(np.int64) + height)
    if wish.weighted:
        edges.weights = values
    elif wish.weighted is None and values.size and values.dtype != bool and (values != values[0]).any():
        edges.warning = KerfWarning(
            "the values of the matrix are ignored; pass weighted=True if they are weights, or else weighted=False",
            "weights-ignored",
        )
    return edges


def _of_array(array: Array, wish: Wish) -> Edges:
    if array.ndim != 2 or 2 not in array.shape:
        raise InputError(
            f"the array has the shape {array.shape}, but one of edges is 2 by m or m by 2; give an adjacency matrix as scipy.sparse.csr_array"
        )
    ends = array if array.shape[0] == 2 else array.T
    if ends.dtype.kind in "OU":
        return _of_pairs(ends.T.tolist(), [])
    if ends.dtype.kind == "f" and (np.abs(ends) < np.float64(2**63)).all() and (ends == np.floor(ends)).all():
        ends = ends.astype(np.int64)
    if ends.dtype.kind not in "iu":
        raise InputError(f"the ends of the edges are of the type {array.dtype}, but must be whole numbers of 64 bits, or texts")
    named = ends[1:] if wish.hypergraph else ends
    least, most = (int(named.min()), int(named.max())) if ends.size else (0, -1)
    if wish.vertices is not None and (least < 0 or most >= wish.vertices):
        raise InputError(f"an edge has the end {least if least < 0 else most}, but the vertices are 0 to {wish.vertices - 1}")
    if wish.vertices is not None or (least >= 0 and most < max(_SMALL_INDEX, _INDEXES_PER_ENTRY * ends.size)):
        return Edges(most + 1 if wish.vertices is None else wish.vertices, ends[0], ends[1], listed=wish.vertices is not None)
    ids, numbers = np.unique(named, return_inverse=True)
    numbers = numbers.reshape(named.shape)
    return Edges(len(ids), ends[0] if wish.hypergraph else numbers[0], numbers[-1], ids=ids)


def _of_pairs(pairs: Sequence[Sequence[Any]], vertices: Iterable[Any]) -> Edges:
    numbers = {vertex: number for number, vertex in enumerate(vertices)}
    ends = np.fromiter(
        (numbers.setdefault(end, len(numbers)) for pair in pairs for end in pair[:2]), dtype=np.int64, count=2 * len(pairs)
    )
    return Edges(len(numbers), ends[0::2], ends[1::2], ids=id_array(numbers))


def _of_nets(nets: Sequence[Any], wish: Wish) -> Edges:
    pins = id_array(pin for net in nets for pin in net)
    sources = np.repeat(np.arange(len(nets)), [len(net) for net in nets])
    if pins.dtype != object:
        return _of_array(np.stack([sources, pins]), wish)
    numbers: dict[Any, int] = {}
    targets = np.array([numbers.setdefault(pin, len(numbers)) for pin in pins])
    return Edges(len(numbers), sources, targets, ids=id_array(numbers))


def _weights_of(values: Sequence[Any]) -> Array | None:
    """Return the weights in an attribute, with 1 for an edge that lacks it, or None if all do."""
    if all(value is None for value in values):
        return None
    return np.array([1 if value is None else value for value in values])


def _count_parallels(edges: Edges, wish: Wish) -> None:
    """Give the edges of a multigraph weights, without which parallel ones would count once."""
    if edges.weights is None and wish.weighted is None and wish.edge_weights is None:
        edges.weights = np.ones(len(edges.sources), dtype=np.int64)


def _of_networkx(graph: Any, wish: Wish) -> Edges:
    name = wish.attribute()
    rows = list(graph.edges(data=name or False))
    edges = _of_pairs(rows, graph)
    edges.undirected = not graph.is_directed()
    edges.attribute = lambda name: [value for _, value in graph.nodes(data=name)]
    if name is not None:
        edges.weights = _weights_of([row[2] for row in rows])
    if graph.is_multigraph():
        _count_parallels(edges, wish)
    return edges


def _of_igraph(graph: Any, wish: Wish) -> Edges:
    ends = np.array(graph.get_edgelist(), dtype=np.int64).reshape(-1, 2)
    edges = Edges(graph.vcount(), ends[:, 0], ends[:, 1], undirected=not graph.is_directed())
    attributes = graph.vs.attributes()
    edges.attribute = lambda name: graph.vs[name] if name in attributes else None
    if "name" in attributes and len(set(graph.vs["name"])) == graph.vcount():
        edges.ids = id_array(graph.vs["name"])
    if wish.attribute() in graph.es.attributes():
        edges.weights = _weights_of(graph.es[wish.attribute()])
    if graph.has_multiple():
        _count_parallels(edges, wish)
    return edges


def _of_pyg(data: Any, wish: Wish) -> Edges:
    wish.vertices = wish.vertices or data.num_nodes
    edges = _of_array(as_array(data.edge_index), wish)
    edges.attribute = lambda name: as_array(data[name]) if name in data else None
    name = "edge_weight" if wish.attribute() == "weight" else wish.attribute()
    if name is not None and name in data:
        edges.weights = as_array(data[name]).reshape(-1)
    return edges
