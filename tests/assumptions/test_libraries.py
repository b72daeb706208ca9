"""What the code relies on in networkx and SQLite. tests/draw and tests/run try matplotlib, loky and Dask at work."""

import sqlite3
from contextlib import closing

import networkx as nx
import pytest

from feyngraph.workers import cache


def test_a_double_edge_and_a_self_loop_are_no_bridges():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 2), (3, 4)])
    assert set(map(frozenset, nx.bridges(graph))) == {frozenset((1, 2)), frozenset((3, 4))}


def test_one_edge_is_biconnected_and_two_loops_on_a_vertex_are_not():
    assert nx.is_biconnected(nx.Graph([(0, 1)]))
    assert not nx.is_biconnected(nx.Graph([(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)]))


def test_self_loops_do_not_spoil_planarity():
    assert nx.is_planar(nx.Graph([*nx.complete_graph(4).edges, (0, 0)]))
    assert not nx.is_planar(nx.complete_bipartite_graph(3, 3))


def test_nodes_keep_their_order_and_edges_are_listed_by_their_tails():
    """So legs can default to the order of the nodes, but the order in which edges were added is lost."""
    graph = nx.MultiDiGraph([("z", 1), (1, "a"), ("z", 1)])
    assert list(graph) == ["z", 1, "a"]
    assert list(graph.edges(keys=True)) == [("z", 1, 0), ("z", 1, 1), (1, "a", 0)]


def test_a_query_may_have_as_many_keys_as_the_cache_asks_for():
    with closing(sqlite3.connect(":memory:")) as database:
        assert database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) >= cache._KEYS_PER_QUERY


def test_a_column_without_a_type_keeps_bytes_and_a_failed_transaction_leaves_nothing():
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE results (key BLOB PRIMARY KEY, value)")
        with database:
            database.execute("INSERT INTO results VALUES (?, ?)", (b"\0a", b"12"))
        with pytest.raises(sqlite3.IntegrityError), database:
            database.executemany("INSERT INTO results VALUES (?, ?)", [(b"\0b", b""), (b"\0a", b"")])
        assert database.execute("SELECT * FROM results").fetchall() == [(b"\0a", b"12")]
