import decimal
import subprocess
import sys
import uuid
from pathlib import Path

import igraph
import kerf
import meshio
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from oracle import assert_partition


def ends(graph):
    return np.array(graph.edges)


def columns(graph):
    return {"source": ends(graph)[:, 0], "target": ends(graph)[:, 1]}


def saved(graph):
    nx.write_edgelist(graph, "-odd name.edges", data=False)
    return Path("-odd name.edges")


FORMS = {
    "csr": nx.to_scipy_sparse_array,
    "coo matrix": lambda g: sp.coo_matrix(nx.to_scipy_sparse_array(g)),
    "triangle": lambda g: sp.triu(nx.to_scipy_sparse_array(g)).tocsc(),
    "diagonal": lambda g: nx.to_scipy_sparse_array(g) + 5 * sp.eye_array(len(g)),
    "networkx": lambda g: g,
    "both directions": lambda g: g.to_directed(),
    "igraph": igraph.Graph.from_networkx,
    "edge_index": lambda g: ends(g.to_directed()).T,
    "pairs": lambda g: ends(g).astype(np.uint8),
    "list": lambda g: list(g.edges),
    "adjacency": nx.to_dict_of_lists,
    "pandas": lambda g: pd.DataFrame(columns(g)),
    "polars": lambda g: pl.DataFrame(columns(g)),
    "lazy polars": lambda g: pl.LazyFrame(columns(g)),
    "arrow": lambda g: pa.table(columns(g)),
    "path": saved,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_labels(form, towns):
    result = kerf.partition(FORMS[form](towns), 4)
    assert_partition(result, towns.edges, towns, 4)
    assert result.to_dict() == kerf.partition(towns, 4).to_dict()


@pytest.mark.parametrize(
    "name", [str, lambda v: (v, "x"), lambda v: frozenset([v]), lambda v: -(v**7), lambda v: v if v % 2 else str(v + 1)]
)
def test_networkx_keeps_its_objects_and_order(name, towns):
    towns.add_node(500)
    graph = nx.relabel_nodes(towns, name)
    result = kerf.partition(graph, 3)
    assert result.ids.tolist() == list(graph)
    assert_partition(result, graph.edges, graph, 3)


AWKWARD = ["007", "7", "1e3", "1000", "NA", "a,b", 'a"b', "#c", "=1+1", " x", "é", "a\tb"]
IDS = {
    "int32": np.arange(12, dtype=np.int32) * 1000 - 5000,
    "uint64": np.arange(12, dtype=np.uint64) + np.uint64(2**63),
    "float": np.arange(12) / 4,
    "digits": np.array([str(v) for v in range(12)], dtype=object),
    "texts": np.array(AWKWARD, dtype=object),
    "bytes": np.array([bytes([v, 255 - v, 92]) for v in range(12)], dtype=object),
    "times": np.datetime64("2020-01-01", "us") + np.arange(12),
    "decimals": np.array([decimal.Decimal(v) / 4 for v in range(12)], dtype=object),
    "uuids": np.array([uuid.UUID(int=v * 2**100 + 1) for v in range(12)], dtype=object),
}


@pytest.mark.parametrize("kind", IDS)
def test_the_ids_of_a_table_keep_their_type(kind):
    ids = IDS[kind]
    table = pa.table({"source": ids, "target": np.roll(ids, 1)})
    result = kerf.partition(table, 2)
    assert result.ids.dtype == ids.dtype
    assert sorted(result.ids.tolist()) == sorted(ids.tolist())
    assert result.cut == 2
    assert kerf.evaluate(table, result.to_dict()).cut == 2
    assert kerf.evaluate(table, result).cut == 2


@pytest.mark.parametrize("kind", ["int32", "digits", "texts"])
def test_pandas_needs_no_arrow(kind, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    ids = IDS[kind]
    result = kerf.partition(pd.DataFrame({"source": ids, "target": np.roll(ids, 1)}), 2)
    assert sorted(result.ids.tolist()) == sorted(ids.tolist())
    assert result.cut == 2


def test_numpy_is_all_that_it_imports():
    code = "import sys, kerf; kerf.partition([(0, 1)], 2); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "pandas", "pyarrow", "networkx", "polars", "torch"} & set(modules)


def test_weights_count_in_every_form(towns):
    weights = np.random.default_rng(1).integers(1, 50, towns.number_of_edges())
    nx.set_edge_attributes(towns, dict(zip(towns.edges, weights.tolist(), strict=True)), "weight")
    edges = list(towns.edges(data="weight"))
    for graph, options in [
        (towns, {}),
        (igraph.Graph.from_networkx(towns), {}),
        (nx.to_scipy_sparse_array(towns), {"weighted": True}),
        (ends(towns), {"edge_weights": weights}),
        (nx.to_pandas_edgelist(towns), {}),
    ]:
        assert_partition(kerf.partition(graph, 4, **options), edges, towns, 4)
    assert_partition(kerf.partition(towns, 4, weighted=False), towns.edges, towns, 4)


def test_parallel_edges_add_up_whichever_way_they_are_given():
    assert kerf.partition(igraph.Graph([(0, 1), (1, 0), (0, 1)]), 2).cut == 3
    assert kerf.partition(nx.MultiGraph([("a", "b", {"weight": 0.5}), ("b", "a", {"weight": 0.25})]), 2).cut == 0.75


def test_a_matrix_is_left_as_it_is_and_its_zeros_are_no_edges():
    matrix = sp.csr_array(([1, 1, 0, -1, 1], [1, 1, 2, 0, 0], [0, 3, 3, 5]), shape=(3, 3))
    assert kerf.info(matrix).edges == 1
    assert matrix.nnz == 5


def test_a_matrix_that_only_seems_symmetric():
    cycle = sp.csr_array(np.roll(np.eye(6), 1, axis=1))
    assert_partition(kerf.partition(cycle, 2), nx.cycle_graph(6).edges, range(6), 2)


def test_vertices_without_edges_get_a_block():
    assert len(kerf.partition(np.array([[0, 1, 2], [1, 2, 5]]), 2).labels) == 6
    assert len(kerf.partition(np.array([[0, 1, 2], [1, 2, 5]]), 2, vertices=9).labels) == 9
    assert kerf.partition(nx.empty_graph(4), 2).labels.sum() == 2


@pytest.mark.parametrize("count", range(5))
def test_few_edges_are_not_taken_for_columns(count):
    edge_index = np.array([np.arange(count), np.arange(count) + 5])
    assert kerf.info(edge_index, vertices=10).edges == count
    assert kerf.evaluate(edge_index, np.arange(10) // 5, vertices=10, edge_weights=np.full(count, 3)).cut == 3 * count


def test_large_numbers_are_ids_and_no_indexes():
    result = kerf.partition(np.array([[10**15, 5], [5, -3], [-3, 10**12]]), 2)
    assert result.ids.tolist() == [-3, 5, 10**12, 10**15]
    assert result.cut == 1


def test_a_metis_file_counts_from_one():
    Path("path.graph").write_text("4 3\n2\n1 3\n2 4\n3\n")
    result = kerf.partition("path.graph", 2)
    assert_partition(result, [(1, 2), (2, 3), (3, 4)], [1, 2, 3, 4], 2)
    assert kerf.evaluate("path.graph", result).cut == 1
    assert kerf.evaluate("path.graph", result.labels).cut == 1
    assert sorted(path.name for path in Path().iterdir()) == ["path.graph"]


def test_a_mesh_is_split_by_its_cells_or_points():
    points = np.array([(x, y) for x in range(9) for y in range(2)], dtype=float)
    quads = np.array([(2 * x, 2 * x + 2, 2 * x + 3, 2 * x + 1) for x in range(8)])
    mesh = meshio.Mesh(points, [("line", [[0, 1]]), ("quad", quads)])
    result = kerf.partition(mesh, 2)
    assert_partition(result, [(cell, cell + 1) for cell in range(1, 8)], range(1, 9), 2)
    assert result.cut == 1
    assert kerf.partition(mesh, 2, mesh="nodal").ids.tolist() == list(range(18))
    assert kerf.partition(mesh, 2, fixed={1: 1, 8: 0}).labels.tolist() == [1] * 4 + [0] * 4


def test_types_keep_their_ids_apart():
    buys = pd.DataFrame({"user": [1, 1, 2, 2], "item": ["1", "a", "b", "c"]})
    result = kerf.partition(buys, 2, bipartite=True)
    blocks = result.to_dict()
    assert set(blocks) == {("user", 1), ("user", 2), ("item", "1"), ("item", "a"), ("item", "b"), ("item", "c")}
    assert blocks["user", 1] == blocks["item", "a"] != blocks["user", 2]
    assert kerf.evaluate(buys, blocks, bipartite=True).cut == 0


def test_a_result_converts(towns):
    result = kerf.partition(nx.relabel_nodes(towns, str), 4)
    expected = {"id": result.ids.tolist(), "label": result.labels.tolist()}
    assert result.to_pandas().to_dict("list") == expected
    assert result.to_polars().to_dict(as_series=False) == expected
    assert result.to_arrow().to_pydict() == expected
    assert np.asarray(result).tolist() == expected["label"]


def test_ids_that_only_resemble_integers_stay_apart():
    other_digits = "1\N{ARABIC-INDIC DIGIT TWO}"
    Path("graph.csv").write_text(f"source,target\n{other_digits},12\n12,3\n", encoding="utf-8")
    with pytest.warns(kerf.KerfWarning, match="read as text"):
        assert set(kerf.partition("graph.csv", 2).ids) == {other_digits, "12", "3"}
    with pytest.raises(kerf.InputError, match="64 bits"):
        kerf.partition(np.array([[1e19, 1, 2], [1, 2, 2e19]]), 2)
