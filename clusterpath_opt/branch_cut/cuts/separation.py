"""One round of separation: the pool, then each family of cuts, then a choice among them."""

from typing import NamedTuple

import numpy as np

from ...graph.dijkstra import new_tree, shortest_paths
from ...runtime.jit import kernel, signed
from ..model import Graph, Model
from ..parameters import Parameters
from .connectivity import Manner, separate_connectivity
from .parity import junctions_of, separate_parity
from .pool import BALANCE, VIOLATION, Pool, Rows, new_rows, slacks
from .rounding import new_rounding
from .teeth import Teeth
from .zero_half import separate_zero_half


class Round(NamedTuple):
    """The state of the LP that a round starts from. The arrays of numbers are over the arcs."""

    point: np.ndarray
    reduced: np.ndarray
    centre: np.ndarray | None
    """For in-out separation: an average of earlier points. Cuts near it last longer."""
    rows: np.ndarray
    branch_rows: np.ndarray
    is_early: bool
    """Whether the points still swing so widely that zero-half cuts would not last."""


class Separator:
    """One worker's separation."""

    def __init__(self, model: Model, pool: Pool, parameters: Parameters, seed: int) -> None:
        self._model, self._pool, self._parameters = model, pool, parameters
        self._junction, self._random = junctions_of(model), np.random.default_rng(seed)
        self._most = max(parameters.cuts_per_round, len(pool.covers) // 4)
        self._teeth = Teeth(model, parameters) if parameters.tooth_levels else None
        entries = 4 * (len(model.tail) + model.depot) + 1000 * self._most
        self._found = new_rows(8 * self._most, entries, entries)

    def cuts(self, graph: Graph, state: Round) -> np.ndarray:
        """Ids of the deepest violated rows that the LP lacks."""
        pool, parameters, point, found = self._pool, self._parameters, state.point, self._found
        recent = pool.recent(parameters.pool_rows + len(state.rows), state.branch_rows)
        slack = slacks(pool.rows, recent, point)
        known = recent[slack < -VIOLATION]
        found.size[0] = 0
        appeal = _appeal(graph, state.reduced, parameters.appeal_share)
        if parameters.connectivity_cuts:
            self._connect(graph, state, appeal)
        if parameters.parity_cuts or parameters.zero_half_cuts:
            most = len(pool.base) + len(recent) + len(state.rows) + len(state.branch_rows)
            work = new_rounding(graph, point, appeal, most)
        if parameters.parity_cuts:
            raised = state.branch_rows[pool.rows.rhs[state.branch_rows] > 1]
            separate_parity(
                graph,
                pool.rows,
                np.append(raised[::-1], pool.covers),
                self._junction,
                self._patience(len(self._junction)),
                work,
                self._limited(2),
            )
        if parameters.zero_half_cuts and found.size[0] < (1 if state.is_early else parameters.plenty):
            tight = recent[np.abs(slack) <= VIOLATION]
            if self._teeth:
                borders = self._teeth.near_tight(point, self._voronoi(graph, point))
                teeth = self._add_teeth(borders.listed(self._model, graph, pool.rows), point)
                known, tight = np.append(known, teeth), np.append(tight, teeth)
                work = work._replace(parents=np.zeros(len(work.parents) + len(teeth), np.int64))
            ids, slack = self._parents(
                np.concatenate([state.rows, state.branch_rows, tight]), point, work.is_free
            )
            first_balance = len(pool.covers) + 1
            separate_zero_half(
                graph,
                pool.rows,
                ids,
                slack,
                first_balance,
                parameters.most_parents,
                parameters.most_weight,
                work,
                self._limited(2),
            )
        new = _diverse(found, np.arange(found.size[0]), point, appeal, self._most, parameters.most_parallel)
        ids = np.union1d(known, pool.add(found, new))
        is_present = np.zeros(len(pool.scope), dtype=bool)
        is_present[state.rows] = True
        ids = _diverse(pool.rows, ids[~is_present[ids]], point, appeal, self._most, parameters.most_parallel)
        pool.note_use(ids)
        return ids

    def _add_teeth(self, batch: Rows, point: np.ndarray) -> np.ndarray:
        slack = slacks(batch, np.arange(batch.size[0]), point)
        return self._pool.add(batch, np.flatnonzero(slack < self._parameters.tooth_slack))

    def _patience(self, flows: int) -> int:
        return max(self._parameters.least_patience, self._parameters.round_patience // (flows + 1))

    def _limited(self, share: int) -> Rows:
        """The batch, with room for this many rounds' worth of further cuts."""
        return self._found._replace(rhs=self._found.rhs[: self._found.size[0] + share * self._most])

    def _connect(self, graph: Graph, state: Round, appeal: np.ndarray) -> None:
        """Find the violated targets on the point's support; then seek cuts for them that last longer."""
        rows, parameters, point, found = self._pool.rows, self._parameters, state.point, self._found
        targets = np.concatenate([self._pool.covers, state.branch_rows[rows.rhs[state.branch_rows] > 0]])
        manner = Manner(1, len(targets) > parameters.many_targets, parameters.notes_sets)
        targets = self._random.permutation(targets)
        hung = self._voronoi(graph, point) if parameters.voronoi_sets else None
        targets = separate_connectivity(graph, rows, targets, point, manner, self._limited(1), hung)
        # The flows are quicker without the arcs that are far from entering the LP.
        dropped = len(appeal) - round(parameters.creeping_degree * graph.out.vertex_count)
        least = np.partition(appeal, dropped)[dropped] if dropped > 0 else 0.0
        creep = parameters.creep * appeal * (appeal >= least)
        manner = manner._replace(nested=parameters.nested_cuts, patience=self._patience(len(targets)))
        blends = [point + creep]
        if state.centre is not None:
            blends.insert(0, parameters.centre_weight * (state.centre - point) + point + creep)
        plain = int(found.size[0])
        for capacity in blends:
            if len(targets):
                before = int(found.size[0])
                separate_connectivity(graph, rows, targets, capacity, manner, self._limited(1))
                new = np.arange(before, found.size[0])
                done = found.notes[found.note_ptr[new[slacks(found, new, point) < -VIOLATION]] + 1]
                is_done = np.zeros(len(rows.rhs), dtype=bool)
                is_done[done] = True
                targets = targets[~is_done[targets]]
                # A right side of 0 withdraws the plain cut.
                found.rhs[:plain] *= ~is_done[found.notes[found.note_ptr[:plain] + 1]]

    def _voronoi(self, graph: Graph, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The vertices that the point leaves out, each after its predecessor on a cheapest path from it."""
        model = self._model
        is_used = np.bincount(graph.head, point, model.depot + 1) > 0
        length = np.where(
            graph.out.head == model.depot, np.inf, model.cost[model.folding.column[graph.out.arc]]
        )
        tree, sources = new_tree(model.depot + 1), np.flatnonzero(is_used[:-1])
        shortest_paths(graph.out._replace(cost=length), tree, sources, np.zeros(len(sources)), np.inf)
        idle = np.flatnonzero(~is_used & np.isfinite(tree.distance))
        return tree.parent[idle], idle

    def _parents(
        self, ids: np.ndarray, point: np.ndarray, is_free: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The nearly tight rows, with their slacks. Short rows come first, which keeps cuts sparse."""
        pool, rows = self._pool, self._pool.rows
        is_chosen = np.zeros(len(pool.scope), dtype=bool)
        is_chosen[ids] = is_chosen[pool.base] = True
        is_chosen[len(pool.covers) + 1 + np.flatnonzero(is_free)] = False
        ids = np.flatnonzero(is_chosen)
        slack = slacks(rows, ids, point)
        length = rows.lengths(ids) * (rows.family[ids] != BALANCE)
        order = np.argsort(length * self._random.uniform(0.7, 1.3, len(ids)) * (1 + 10 * slack))
        order = order[slack[order] < self._parameters.most_weight]
        return ids[order], slack[order]


def _appeal(graph: Graph, reduced: np.ndarray, share: float) -> np.ndarray:
    """How likely each arc is to enter the LP's point: 1 at a reduced cost of 0, and 0 if it is gone."""
    appeal, cost = np.zeros(len(reduced)), np.maximum(reduced[graph.out.arc], 0)
    typical = share * cost.mean() + 1e-9 if len(cost) else 1.0
    appeal[graph.out.arc] = typical / (typical + cost)
    return appeal


@kernel
def _diverse(
    rows: Rows, ids: np.ndarray, point: np.ndarray, appeal: np.ndarray, most: int, cosine: float
) -> np.ndarray:
    """The `most` deepest violated rows, passing over each that is nearly parallel to one already taken.

    Lengths and angles weigh each arc by its appeal.
    """
    depth, norm = np.zeros(len(ids)), np.zeros(len(ids))
    for place in range(len(ids)):
        violation = float(rows.rhs[ids[place]])
        for entry in range(rows.indptr[ids[place]], rows.indptr[ids[place] + 1]):
            violation -= rows.values[entry] * point[rows.arcs[entry]]
            norm[place] += rows.values[entry] ** 2 * appeal[rows.arcs[entry]]
        depth[place] = violation / np.sqrt(norm[place] + 1e-9) if violation > VIOLATION else 0.0
    # For each arc, a list of the taken rows that hold it.
    room = 1
    for row in ids:
        room += rows.indptr[row + 1] - rows.indptr[row]
    newest, older, holder = np.zeros(len(point), np.int32), np.empty(room, np.int32), np.empty(room, np.int32)
    weight, taken, product, count, size = np.empty(room), np.zeros(most, np.int64), np.zeros(most), 0, 1
    while count < most and len(ids):
        place = signed(depth.argmax())
        if depth[place] == 0:
            break
        row, depth[place], is_new = ids[place], 0.0, True
        for entry in range(rows.indptr[row], rows.indptr[row + 1]):
            link = newest[rows.arcs[entry]]
            while link:
                product[holder[link]] += rows.values[entry] * weight[link]
                link = older[link]
        for other in range(count):
            is_new &= product[other] <= cosine * np.sqrt(norm[place] * norm[taken[other]])
            product[other] = 0.0
        if is_new:
            for entry in range(rows.indptr[row], rows.indptr[row + 1]):
                arc = rows.arcs[entry]
                older[size], holder[size], weight[size] = newest[arc], count, rows.values[entry] * appeal[arc]
                newest[arc], size = size, size + 1
            taken[count], count = place, count + 1
    for place in range(count):
        taken[place] = ids[taken[place]]
    return taken[:count]
