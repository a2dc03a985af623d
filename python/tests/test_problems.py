import itertools
from pathlib import Path

import kerf
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from oracle import cut_of


@pytest.fixture
def named(towns):
    return nx.relabel_nodes(towns, lambda v: f"town {v * 37 % 200}")


def members(result, label):
    return set(result.ids[result.labels == label].tolist())


def test_communities(named):
    result = kerf.communities(named)
    groups = [members(result, label) for label in range(result.communities)]
    assert result.modularity == pytest.approx(nx.community.modularity(named, groups))


def test_mincut(named):
    result = kerf.mincut(named)
    assert result.cut == cut_of(named.edges, result.to_dict()) == nx.stoer_wagner(named)[0]


def test_mis():
    graph = nx.petersen_graph()
    chosen = members(kerf.mis(graph, exact=True), 1)
    assert len(chosen) == 4
    assert graph.subgraph(chosen).number_of_edges() == 0


def test_separator(named):
    result = kerf.separator(named)
    assert 0 < len(members(result, 2)) < 30
    assert nx.cut_size(named, members(result, 0), members(result, 1)) == 0


def test_order():
    matrix = nx.laplacian_matrix(nx.grid_2d_graph(12, 12)) + sp.eye_array(144)
    result = kerf.order(matrix)
    permutation = result.labels.argsort()
    factor = np.linalg.cholesky(matrix.toarray()[permutation][:, permutation])
    assert np.count_nonzero(np.tril(factor, -1)) == result.nonzeros


def test_map(named):
    result = kerf.map(named, [2, 2], [1, 10])
    place = result.to_dict()
    assert result.cost == sum(10 if place[u] // 2 != place[v] // 2 else place[u] != place[v] for u, v in named.edges)


def test_territory():
    grid = nx.grid_2d_graph(10, 10)
    result = kerf.territory(grid, 4, {v: v for v in grid})
    assert all(nx.is_connected(grid.subgraph(members(result, block))) for block in range(4))
    assert np.bincount(result.labels).max() <= 26


def test_partition_edges(named):
    result = kerf.partition_edges(named, 4)
    blocks = result.to_dict()
    assert {frozenset(edge) for edge in blocks} == {frozenset(edge) for edge in named.edges}
    replicas = {(end, block) for edge, block in blocks.items() for end in edge}
    assert result.replication_factor == pytest.approx(len(replicas) / len(named))


def test_partition_hypergraph():
    random = np.random.default_rng(1)
    nets = [random.choice(50, 3, replace=False).tolist() for _ in range(80)]
    matrix = sp.csr_array((np.ones(240), np.ravel(nets), np.arange(0, 241, 3)), shape=(80, 52))
    texts = [[f"cell {v}" for v in net] for net in nets]
    for hypergraph, pins, options in (
        (nets, nets, {}),
        (matrix, nets, {}),
        (matrix.T, nets, {"nets": "columns"}),
        (texts, texts, {}),
    ):
        result = kerf.partition_hypergraph(hypergraph, 3, **options)
        blocks = result.to_dict()
        assert result.km1 == sum(len({blocks[v] for v in net}) - 1 for net in pins)
        assert kerf.evaluate(hypergraph, result, hypergraph=True, **options).km1 == result.km1


def test_partition_hypergraph_with_shares_and_a_start():
    nets = [[0, 1, 2], [1, 2, 3], [4, 5]]
    result = kerf.partition_hypergraph(nets, 2, block_weights=[1, 2])
    assert result.labels.tolist() == [1, 1, 1, 1, 0, 0]
    again = kerf.partition_hypergraph([[0, 1], [2, 3]], 2, from_={0: 1, 2: 0, 3: 0})
    assert again.labels.tolist() == [1, 1, 0, 0]


def test_partition_dag(named):
    dag = nx.DiGraph(sorted(edge, reverse=True) for edge in named.edges)
    blocks = kerf.partition_dag(dag, 4).to_dict()
    assert all(blocks[u] <= blocks[v] for u, v in dag.edges)
    assert len(set(blocks.values())) == 4
    with pytest.raises(kerf.UsageError, match="undirected"):
        kerf.partition_dag(named, 4)


def test_evaluate_and_report(named):
    labels = np.arange(200) % 3
    assert kerf.evaluate(named, labels).cut == cut_of(named.edges, dict(zip(named, labels, strict=True)))
    kerf.report(named, kerf.partition(named, 3), "page.html", before=labels)
    assert "<svg" in Path("page.html").read_text()


def test_draw(named):
    points = kerf.draw(named).to_dict()

    def mean_length(pairs):
        return np.mean([np.linalg.norm(points[u] - points[v]) for u, v in pairs])

    assert mean_length(named.edges) < mean_length(itertools.combinations(named, 2)) / 3
    kerf.draw(named, "towns.png", labels=kerf.partition(named, 2), size=100)
    assert Path("towns.png").read_bytes().startswith(b"\x89PNG")


def test_generate_convert_info_and_check():
    edge_index = kerf.generate("gnm", 100, edges=300, seed=1)
    assert edge_index.shape == (2, 300)
    kerf.convert(edge_index, "g.graph", vertices=100)
    assert kerf.info("g.graph").edges == 300
    assert kerf.check("g.graph").ok
    assert kerf.run("partition", "g.graph", "-k", "2", "-o", "g.blocks").k == 2
    Path("bad.graph").write_text("2 1\n2\n\n")
    assert kerf.check("bad.graph").defects


def test_a_store_follows_a_graph_that_changes():
    kerf.store.init("store", nx.path_graph("abcd"))
    kerf.store.add("store", [("d", "e"), ("e", "f")])
    kerf.store.remove("store", [("a", "b")])
    for _ in range(2):
        kerf.store.apply("store", add=[("f", "g")], remove=[("c", "d")], remove_vertices=["b"], batch="monday")
    kerf.store.compact("store")
    with pytest.warns(kerf.KerfWarning, match="1 vertex without edges"):
        kerf.store.snapshot("store", "now.edges")
    assert Path("now.edges").read_text().split() == ["source", "target", *"deeffg"]
    assert kerf.store.info("store").edges == 3
    assert set(kerf.partition("store", 2).ids) >= set("defg")


def test_a_batch_removes_edges_beyond_the_matrix_that_it_adds():
    kerf.store.init("store", [(0, 1), (1, 2), (5, 6)])
    kerf.store.apply("store", add=sp.csr_array(([1], ([0], [2])), shape=(4, 4)), remove=[(5, 6)])
    info = kerf.store.info("store")
    assert (info.vertices, info.edges) == (4, 3)
