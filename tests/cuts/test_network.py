import networkx as nx
import numpy as np
import pytest

from matheur import Budget
from matheur.cuts import network


@pytest.mark.parametrize("budget", [None, Budget()])
def test_shortest_paths_take_arcs_of_no_length(budget, monkeypatch):
    monkeypatch.setattr(network, "_MAX_NODES_AT_ONCE", 0)
    distance = np.random.default_rng(0).integers(40, size=(20, 20)) * (1 - np.eye(20, dtype=int))
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((*arc, length) for arc, length in np.ndenumerate(distance))
    assert np.count_nonzero(distance == 0) > 20
    expected = nx.floyd_warshall_numpy(graph, range(20))
    assert (network.shortest_paths(distance, budget) == expected).all()
