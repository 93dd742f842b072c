import copy

import networkx as nx
import numpy as np
import pytest

import clusterpath_opt as cp
from tests.input_files import optimum, street_graph
from tests.support import needs_data

from_networkx = cp.Instance.from_networkx


@pytest.mark.parametrize(
    "kind, edges, cost",
    [(nx.Graph, 1, 6), (nx.DiGraph, 2, 5), (nx.MultiGraph, 3, 2), (nx.MultiDiGraph, 3, 4)],
)
def test_each_graph_class_with_labels_of_any_kind(kind, edges, cost):
    a, b, graph = (0, "x"), frozenset([1]), kind()
    graph.add_nodes_from([a, b], district=("west", 1))
    graph.add_weighted_edges_from([(a, b, 1), (a, b, np.int64(2)), (b, a, np.float32(3))], weight="minutes")
    before = copy.deepcopy(graph)
    instance = from_networkx(graph, cluster="district", weight="minutes", start=a, closed=True)
    result = cp.solve(instance, "dijkstra")
    assert (len(instance.edges), result.cost, list(result.walk.vertices)) == (edges, cost, [a, b, a])
    assert instance.clusters == (("west", 1),) and nx.utils.graphs_equal(graph, before)


def test_attributes_become_service_coordinates_and_the_users_own_data():
    graph = nx.MultiDiGraph(name="town")
    graph.add_node("1", serves={"well"}, pos=np.array([1, 2]), cluster=float("nan"))
    graph.add_node(1, required=True, cluster=0)
    graph.add_edge("1", 1, key="k", length="2.5", reverse_cost=4, serves="meter", name="High Street")
    instance = from_networkx(graph, cluster="cluster")
    assert instance.vertices == (cp.Vertex("1", None, ("well",), 1, 2), cp.Vertex(1, 0, ("1",)))
    assert list(instance.edges) == [cp.Edge("1", 1, 2.5, 4, False, ("meter",), "k", {"name": "High Street"})]
    assert instance.name == "town"


@pytest.mark.parametrize(
    "attributes, options, message",
    [
        ({}, {}, "name the cost with"),
        ({"weight": float("nan")}, {}, r"edge \('A', 'B'\), 'weight': the cost is NaN"),
        ({"weight": None}, {}, "the cost is missing"),
        ({"weight": 1, "length": 2}, {}, "could each be the cost"),
        ({"weight": 1}, {}, "no clusters are given"),
        ({"weight": 1}, {"cluster": "district"}, "nothing is called 'district'"),
        ({"weight": 1, "cluster": ["a"]}, {}, "cannot be a name"),
        ({"weight": 1, "oneway": True}, {}, "use a directed graph"),
        ({"weight": 1, "required": True}, {"start": "Z"}, "unknown vertex 'Z'"),
    ],
)
def test_a_fault_is_named(attributes, options, message):
    with pytest.raises(cp.InputError, match=message):
        from_networkx(nx.Graph([("A", "B", attributes)]), **options)


@pytest.mark.parametrize("oneway, cost", [({}, 5), ({"oneway": False}, 2)])
def test_opposite_arcs_are_one_street_only_if_they_say_so(oneway, cost):
    graph = nx.DiGraph([("A", "B", {"cost": 3, **oneway}), ("B", "A", {"cost": 2, **oneway})])
    assert optimum(from_networkx(graph, all_edges=True)) == cost


def test_an_arc_stays_one_way_without_a_twin_and_the_user_is_told():
    with pytest.warns(UserWarning, match="no arc runs back"):
        instance = from_networkx(nx.DiGraph([("A", "B", {"cost": 3, "oneway": False})]), all_edges=True)
    assert instance.edges[0].oneway


def test_an_undirected_street_graph_has_no_one_way_streets_and_the_user_is_told():
    graph = nx.MultiGraph([("A", "B", {"length": 3, "oneway": True, "osmid": 1})])
    with pytest.warns(UserWarning, match="one-way streets are read as two-way"):
        assert not from_networkx(graph, all_edges=True).edges[0].oneway


def test_either_arc_serves_a_street_that_is_required_on_one():
    graph = nx.DiGraph()
    graph.add_edge("A", "B", cost=3, oneway=False)
    graph.add_edge("B", "A", cost=2, oneway=False, required=True)
    assert optimum(from_networkx(graph, start="A", end="B")) == 3


def test_parallel_streets_are_paired_by_their_course_not_their_keys():
    north, south = [(0, 0), (1, 1), (2, 0)], [(0, 0), (1, -2), (2, 0)]
    graph = nx.MultiDiGraph()
    for u, v, line, time in [
        (1, 2, north, 3),
        (1, 2, south, 5),
        (2, 1, south[::-1], 6),
        (2, 1, north[::-1], 4),
    ]:
        graph.add_edge(u, v, geometry=line, time=time, oneway=False, osmid=9)
    edges = from_networkx(graph, weight="time", all_edges=True).edges
    assert [(e.cost, e.reverse_cost, e.data["reverse_key"]) for e in edges] == [(3, 4, 1), (5, 6, 0)]


@needs_data
@pytest.mark.filterwarnings("ignore:the street graph is undirected")
@pytest.mark.parametrize("extract", ["West-Oakland.osm.bz2", "rio.osm"])
def test_osmnx_streets_are_those_of_its_own_undirected_graph(extract):
    ox = pytest.importorskip("osmnx")
    graph = street_graph(extract)
    directed, projected, undirected = (
        from_networkx(form, all_edges=True)
        for form in (graph, ox.project_graph(graph), ox.convert.to_undirected(graph))
    )
    assert sorted(directed.edges.cost) == pytest.approx(sorted(undirected.edges.cost))
    assert len(projected.edges) == len(directed.edges) and projected.crs.startswith("EPSG:32")
    assert directed.edges.oneway.sum() == sum(oneway for *_, oneway in graph.edges(data="oneway"))
    # A length summed from either end differs in its last digit, which must not make the costs asymmetric.
    assert all(edge.reverse_cost is None for edge in directed.edges)
    for instance in (directed, undirected):
        at = {vertex.id: (vertex.x, vertex.y) for vertex in instance.vertices}
        curved = [edge for edge in instance.edges if edge.geometry]
        assert curved and all((e.geometry[0], e.geometry[-1]) == (at[e.u], at[e.v]) for e in curved)
