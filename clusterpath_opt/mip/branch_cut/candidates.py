"""The integer quantities that the search may branch on."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, identity, triu, vstack

from .base_rows import expressions, indicator, open_clusters, rows_of
from .model import Model
from .pool import Rows
from .tune import T


class Candidates(NamedTuple):
    """Candidate i is row i's left side less its right side. The model's columns come first.

    A candidate of step 2 is the border of row i of `sets`; the others are sums of columns.
    """

    rows: Rows
    step: np.ndarray
    family: np.ndarray
    sets: csr_matrix


def candidates_of(model: Model) -> Candidates:
    """Columns; whether an edge is used; whether an end lies near a cluster; borders of vertices and clusters."""
    links, size = model.links, model.depot + 1
    link_ids, width = np.arange(len(links.u)), len(model.cost)
    count = expressions(model, links.count)
    at_u, at_v = (indicator(end, link_ids, size, len(link_ids)) for end in (links.u, links.v))
    is_street = (links.u != model.depot).astype(np.int32)
    streets = (at_u.multiply(is_street) @ at_v.T).tocsr()

    members = [model.touching(cluster) for cluster in open_clusters(model)]
    owner = np.repeat(np.arange(len(members)), [len(vertices) for vertices in members])
    regions = indicator(owner, np.concatenate([*members, owner[:0]]), len(members), size)
    near = (regions + regions @ (streets + streets.T)).sign()
    wider = (near @ regions.T @ regions).sign()
    taken = expressions(model, np.sign(links.count) * (np.arange(model.slots + 1) < model.slots))
    ends = at_v.multiply(1 - is_street) @ taken
    a, b = regions @ at_u.multiply(is_street), regions @ at_v.multiply(is_street)
    pairs = triu(a @ b.T + b @ a.T, 1).tocoo()
    a, b = a.tocsr(), b.tocsr()
    between = (a[pairs.row].multiply(b[pairs.col]) + b[pairs.row].multiply(a[pairs.col])).sign() @ taken
    sums = [identity(width + 1, dtype=np.int32, format="csr")[:width], taken[: model.network.edge_count], regions @ ends, wider @ ends, between]
    sets = [identity(size, dtype=np.int32, format="csr")[:-1], regions]
    borders = [abs(vertices @ (at_u - at_v)) @ count for vertices in sets]
    heights = [block.shape[0] for block in sums + borders]
    family = np.repeat(np.arange(len(heights)), heights)
    no_sets = csr_matrix((sum(heights[: len(sums)]), size), dtype=np.int32)
    return Candidates(
        rows_of(vstack(sums + borders, format="csr")),
        np.where(family < len(sums), 1, 2),
        family,
        vstack([no_sets, *sets], format="csr"),
    )
