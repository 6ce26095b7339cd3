import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.information import log2_choose, urn_bits
from bench.sources.generated import random_graph
from bernoullizip import BernoulliZipError, Graph, compress_graph, decompress_graph

labels = st.integers() | st.text(st.characters()) | st.tuples(st.integers(), st.text())


@given(st.data(), st.integers(0, 40), st.booleans(), st.booleans())
def test_round_trip(data, vertices, directed, fast):
    end = st.integers(0, max(vertices - 1, 0))
    edges = data.draw(st.lists(st.tuples(end, end), max_size=90 * bool(vertices)))
    names = data.draw(
        st.none() | st.lists(labels, min_size=vertices, max_size=vertices, unique=True)
    )
    graph = Graph(vertices, edges, directed, names)
    assert decompress_graph(compress_graph(graph, fast=fast)) == graph


@pytest.mark.parametrize(
    "names",
    [[-(2**63), 2**63 - 1, 0], [2**64, 1, 2], ["1", 1, "\udc80"], np.array(["a", "b", "c"])],
)
def test_labels_at_their_extremes(names):
    assert decompress_graph(compress_graph(Graph(3, [], labels=names))).labels == list(names)


def test_labels_that_cannot_be_stored():
    with pytest.raises(BernoulliZipError, match="labels must be"):
        compress_graph(Graph(1, [], labels=[object()]))


def test_other_libraries_go_in_directly():
    grid = nx.grid_2d_graph(5, 6)
    assert nx.utils.graphs_equal(decompress_graph(compress_graph(grid)).to_networkx(), grid)
    matrix = nx.to_scipy_sparse_array(grid)
    assert (decompress_graph(compress_graph(matrix)).to_scipy() != matrix).nnz == 0


@pytest.mark.parametrize("directed", [False, True])
def test_cost_follows_the_edges(directed):
    graph = Graph(2**31, [[0, 2**31 - 1], [2**31 - 1, 2**31 - 1], [2**31 - 1, 2**31 - 2]], directed)
    assert decompress_graph(blob := compress_graph(graph)) == graph
    assert len(blob) < 80


@pytest.mark.parametrize(("vertices", "p"), [(250, 0.9), (250, 0.5), (300_000, 1e-5)])
def test_random_graphs_cost_one_rank(vertices, p):
    source = random_graph(vertices, p)
    graph = next(source.samples(1, 0)).graph()
    assert decompress_graph(blob := compress_graph(graph)) == graph
    assert len(blob) <= 1.001 * log2_choose(source.n, len(graph.edges)) / 8 + 36


@pytest.mark.parametrize("directed", [False, True])
def test_hubs_without_locality_cost_no_more_than_the_urn(directed, rng):
    weights = rng.permutation(1 / np.arange(1, 5001) ** 0.8)
    edges = rng.choice(5000, (30_000, 2), p=weights / weights.sum())
    graph = Graph(5000, edges[edges[:, 0] != edges[:, 1]], directed)
    assert decompress_graph(blob := compress_graph(graph)) == graph
    assert 8 * len(blob) < 1.05 * urn_bits(graph)
