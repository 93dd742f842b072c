"""One round of separation: the pool first, then each family of cuts."""

from typing import NamedTuple

import numpy as np

from .bounds import Box
from .connectivity import Connectivity
from .model import Model
from .parity import Parity
from .pool import NO_ITEMS, Pool, slacks
from .rounding import Rounding
from .tune import T, STAT
import time

_MOST_DENSE_ENTRIES = 8_000_000
"""Cuts are assembled as dense rows, so a wide model gets fewer in a round."""


class Families(NamedTuple):
    """Which cuts are sought at fractional points. An integer point is always checked in full."""

    connectivity: bool = True
    parity: bool = True
    rounding: bool = True


class Separator:
    """One worker's separation."""

    def __init__(self, model: Model, pool: Pool, families: Families) -> None:
        self._model, self._pool, self._families = model, pool, families
        self._connectivity, self._parity = Connectivity(model), Parity(model)
        self._rounding = Rounding(model, pool)
        self._most = int(np.clip(_MOST_DENSE_ENTRIES // len(model.cost), 20, 600))

    def cuts(self, point: np.ndarray, box: Box, present: np.ndarray, branch_rows: np.ndarray, is_integer: bool, root: bool, core=None) -> np.ndarray:
        """Ids of the best violated rows that are not among the `present` ones."""
        model, pool, families = self._model, self._pool, self._families
        live = model.evaluate(model.links.count, box.upper) > 0
        t0 = time.thread_time()
        found = [pool.violated(point, T("POOL", 4000))]
        t1 = time.thread_time(); STAT["t_pool"] += t1 - t0
        if root or len(found[0]) < T("PSKIP", 1000):
          if core is not None:
            mix = T("MIX", 0.8) * core + (1 - T("MIX", 0.8)) * point
            found.append(pool.add(*self._connectivity.separate(mix, live, self._most)))
          if core is None or len(found[-1]) < T("MIXN", 20):
            if families.connectivity or is_integer:
              found.append(pool.add(*self._connectivity.separate(point, live, self._most)))
          t2 = time.thread_time(); STAT["t_con"] += t2 - t1
          if families.parity or is_integer:
            found.append(pool.add(*self._parity.separate(point, live, self._most)))
          t3 = time.thread_time(); STAT["t_par"] += t3 - t2
          if families.rounding and core is None and sum(map(len, found)) < (T("RN0", 1000) if root else T("RN", 1000)):
            parents = present[~np.isin(present, branch_rows)]
            found.append(pool.add(*self._rounding.separate(point, live, T("RM", 30), parents)))
          STAT["t_rnd"] += time.thread_time() - t3
        ids = np.setdiff1d(np.concatenate(found), present)
        if not len(ids):
            return NO_ITEMS
        pool.keep_in_mind(ids)
        rows = pool.rows
        depth = slacks(rows, ids, point) / np.sqrt(rows.first[ids + 1] - rows.first[ids] + 1)
        order = np.argsort(depth, kind="stable")
        return diverse(rows, ids[order], len(point), T("ADD0", 200) if root else T("ADD", 60), T("PAR", 0.9))


from ...jit import kernel
from .pool import Rows


@kernel
def diverse(rows: Rows, ids: np.ndarray, width: int, most: int, parallel: float) -> np.ndarray:
    """The first `most` rows, passing over each that is nearly parallel to one already taken."""
    taken, norms, dense = np.zeros(most, np.int64), np.zeros(most, np.float64), np.zeros(width, np.int32)
    count = 0
    for row in ids:
        if count == most:
            break
        norm = 0.0
        for entry in range(rows.first[row], rows.first[row + 1]):
            dense[rows.columns[entry]] = rows.values[entry]
            norm += rows.values[entry] ** 2
        is_new = True
        for other in range(count):
            product = 0
            for entry in range(rows.first[taken[other]], rows.first[taken[other] + 1]):
                product += rows.values[entry] * dense[np.uint32(rows.columns[entry])]
            if product > 0 and product * product > parallel * parallel * norm * norms[other]:
                is_new = False
                break
        if is_new:
            taken[count], norms[count] = row, norm
            count += 1
        for entry in range(rows.first[row], rows.first[row + 1]):
            dense[rows.columns[entry]] = 0
    return taken[:count]
