"""One pass through the layers, as a beam or in full: their memory, their threads, and the way back."""

import math
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .layers import END, Goal, Layer, Share, entry_before, expand
from .relaxation import Guide
from .steps import Table

_UPDATES_PER_POLL = 2**27
_BLOCKS_PER_THREAD = 10_000
_MOST_THREADS = 4
"""Each thread reads the whole layer, so more of them gain little."""


class Stopped(Exception):
    """The time is up, or the user pressed Ctrl-C."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Sweep:
    """Looks for a walk that costs less than `cutoff`, within `memory` bytes for the layers.

    With a `width`, only that many blocks of each layer go on, and nothing is proven. Without one,
    `on_bound` hears after each layer a cost that no walk of this table is below.
    """

    table: Table
    guide: Guide
    cutoff: int
    memory: int
    should_stop: Callable[[], bool]
    width: int | None = None
    on_bound: Callable[[int], None] | None = None
    blocks: int = 0

    def cheapest(self) -> tuple[int, list[int]] | None:
        """The cost and the ports of the cheapest walk found, if there is one. Raises `Stopped`."""
        table, clusters = self.table, len(self.guide.prize)
        served = (1 << clusters) - 1
        layers = self._layers(served, self.on_bound)
        last = layers.pop()
        if not last.length.any():
            return None
        totals = np.where(last.length[table.cluster] > 0, last.costs, table.far) + table.closing
        visits = [int(totals.argmin())]
        if (cost := int(totals[visits[0]])) >= self.cutoff:
            return None
        del last
        while served := served ^ 1 << int(table.cluster[visits[-1]]):
            # Layers that had to be dropped are made again, for the few clusters that are left.
            layers = layers or self._layers(served, None)
            visits.append(entry_before(table, layers.pop(), served, visits[-1]))
        return cost, visits[::-1]

    def _layers(self, wanted: int, on_bound: Callable[[int], None] | None) -> deque[Layer]:
        """The layers of the subsets of `wanted` up to the last or an empty one; only the latest that fit."""
        clusters, size = len(self.guide.prize), wanted.bit_count()
        layers = deque([self._first_layer(wanted)])
        block_bytes = held = sum(array.nbytes for array in layers[0][:3])
        for done in range(1, size):
            if (alive := self._narrow(layers[-1])) == 0:
                break
            capacity = min(alive, math.comb(size - 1, done))
            held += capacity * block_bytes
            while held > self.memory and len(layers) > 1 and self.width is None:
                held -= layers.popleft().sets.shape[1] * block_bytes
            goal = Goal(self.cutoff, ~wanted, clusters - done - 1)
            layers.append(self._next_layer(layers[-1], goal, capacity, alive))
            if on_bound is not None and alive > _BLOCKS_PER_THREAD:
                lists = zip(layers[-1].promise, layers[-1].length, strict=True)
                on_bound(min(int(promise[:count].min(initial=self.cutoff)) for promise, count in lists))
        return layers

    def _first_layer(self, wanted: int) -> Layer:
        table, guide = self.table, self.guide
        bits = 1 << np.arange(len(guide.prize), dtype=np.int32)
        rest = np.maximum(0, guide.best[-1] + (guide.prize.sum() - guide.prize)[table.cluster])
        promise = np.minimum(np.minimum.reduceat(table.opening + rest, table.first_port[:-1]), table.far)
        count = ((promise < self.cutoff) & (bits & wanted > 0)).astype(np.int64)
        promise = np.where(count, promise, table.far).astype(table.step.dtype)
        return Layer(bits.reshape(-1, 1), promise.reshape(-1, 1), table.opening, count)

    def _narrow(self, layer: Layer) -> int:
        """Give up the least promising blocks of a beam. Returns how many are left."""
        alive = int(layer.length.sum())
        self.blocks += alive
        if self.width is None or alive <= self.width:
            return alive
        promise = layer.promise.reshape(-1)
        promise[promise.argpartition(self.width)[self.width :]] = self.table.far
        return self.width

    def _next_layer(self, layer: Layer, goal: Goal, capacity: int, alive: int) -> Layer:
        table, clusters = self.table, len(layer.length)
        # Pages that no block reaches are never touched, and so take no memory.
        following = Layer(
            np.empty((clusters, capacity), dtype=np.int32),
            np.empty((clusters, capacity), dtype=table.step.dtype),
            np.empty(len(table.cluster) * capacity, dtype=table.step.dtype),
            np.zeros(clusters, dtype=np.int64),
        )
        if self.width is not None:
            following.promise.fill(table.far)
        threads = min(_MOST_THREADS, alive // _BLOCKS_PER_THREAD)
        if threads <= 1 or (threads := min(threads, _cores())) == 1:
            self._fill(layer, goal, following, 0, clusters)
            return following
        borders = np.searchsorted(table.first_port, np.linspace(0, len(table.cluster), threads + 1)).tolist()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda span: self._fill(layer, goal, following, *span), pairwise(borders)))
        return following

    def _fill(self, layer: Layer, goal: Goal, following: Layer, low: int, high: int) -> None:
        """Write the lists of the clusters from `low` to before `high`."""
        table = self.table
        cursor, written = np.zeros((2, len(layer.length)), dtype=np.int64)
        arrival = np.empty(table.first_port[high] - table.first_port[low], dtype=table.step.dtype)
        share = Share(low, high, cursor, np.where(layer.length, layer.sets[:, 0], END), written, arrival)
        most_sets = 1 + _UPDATES_PER_POLL // (len(table.cluster) + 64) ** 2
        while not self.should_stop():
            if expand(table, self.guide, goal, layer, following, share, most_sets):
                following.length[low:high] = written[low:high]
                return
        raise Stopped
