"""The optimum by trying every order and every way of serving. It shares no code with the methods."""

from fractions import Fraction
from itertools import product
from math import inf


def brute_force_optimum(instance):
    """The exact optimal cost, or None if no walk is valid."""
    ids = [vertex.id for vertex in instance.vertices]
    district = {vertex.id: vertex.cluster for vertex in instance.vertices}
    moves = [(vertex.id, vertex.id, 0, set(vertex.serves)) for vertex in instance.vertices]
    for edge in instance.edges:
        serves = set(edge.serves) | ({district[edge.u]} & {district[edge.v]}) - {None}
        moves.append((edge.u, edge.v, Fraction(str(edge.cost)), serves))
        if not edge.oneway:
            back = edge.cost if edge.reverse_cost is None else edge.reverse_cost
            moves.append((edge.v, edge.u, Fraction(str(back)), serves))
    distance = dict.fromkeys(product(ids, ids), inf)
    for u, v, cost, _ in moves:
        distance[u, v] = min(distance[u, v], cost)
    for via, u, v in product(ids, repeat=3):
        distance[u, v] = min(distance[u, v], distance[u, via] + distance[via, v])
    best = inf

    def extend(first, here, spent, waiting):
        nonlocal best
        if spent >= best:
            return
        if not waiting:
            last = first if instance.closed else here if instance.end is None else instance.end
            best = min(best, spent + distance[here, last])
        for u, v, cost, serves in moves:
            if serves & waiting:
                extend(first, v, spent + distance[here, u] + cost, waiting - serves)

    clusters = set(district.values()).union(*(serves for *_, serves in moves)) - {None}
    for first in ids:
        if instance.start in (None, first) and (not instance.closed or instance.end in (None, first)):
            extend(first, first, 0, clusters)
    return None if best == inf else Fraction(best)
