"""Choosing the branch: pseudo-costs, started and checked by trying branches on the LP."""

import math
from typing import NamedTuple

import numpy as np

from ...run import Run
from .bounds import Box
from .candidates import candidates_of
from .model import Model
from .nodes import Origin, Split
from .pool import NO_ITEMS, Rows, slacks
from .relaxation import Relaxation
from .tune import T, STAT

_FRACTIONAL = 1e-5


class Choice(NamedTuple):
    """Candidate at most `floor`, or at least `floor` plus its step. `distance` is how far each side moves."""

    candidate: int
    floor: int
    distance: tuple[float, float]


class Branching:
    """Shared by all workers. A lost update of a pseudo-cost only costs a little speed."""

    def __init__(self, model: Model) -> None:
        self._candidates = candidates = candidates_of(model)
        self._all = np.arange(len(candidates.step))
        self._width = len(model.cost)
        self._gain, self._trials = np.zeros((2, len(self._all))), np.zeros((2, len(self._all)))
        self._allowed = np.isin(candidates.family, [int(c) for c in T("FAM", "0123456")])

    def learn(self, origin: Origin, objective: float) -> None:
        """Note what a branch gained."""
        gain = max(0.0, objective - origin.objective) / max(origin.distance, 0.05)
        self._gain[origin.side, origin.candidate] += gain
        self._trials[origin.side, origin.candidate] += 1

    def choose(
        self, relaxation: Relaxation, box: Box, point: np.ndarray, objective: float, cutoff: float, depth: int, run: Run
    ) -> Choice | None:
        """The most promising branch, or None if the point is integer. The LP keeps its rows and basis."""
        step = self._candidates.step
        value = slacks(self._candidates.rows, self._all, point) / step
        fractional = np.flatnonzero((np.abs(value - np.rint(value)) > _FRACTIONAL) & self._allowed)
        if not len(fractional):
            return None
        down = value[fractional] - np.floor(value[fractional])
        distance = np.array([down, 1 - down])
        score = self._expected_gains(fractional, distance).prod(axis=0)
        order = np.argsort(-score, kind="stable")[:T("TOP", 30)].tolist()
        floors = (np.floor(value[fractional]) * step[fractional]).astype(int)
        choices = [Choice(int(fractional[i]), int(floors[i]), (distance[0, i], distance[1, i])) for i in order]
        doubtful = [c for c in choices if self._trials[:, c.candidate].min() < T("REL", 2)]
        most = T("SB0", 20) if depth < T("SBD", 3) else T("SB", 6)
        scores = dict(zip(choices, score[order].tolist(), strict=True))
        for choice in doubtful[most:]:
            if self._trials[:, choice.candidate].min() == 0:
                scores[choice] *= T("DISC", 0.3)
        scores.update(self._try(doubtful[:most], relaxation, box, objective, cutoff, run))
        best = max(scores, key=scores.__getitem__)
        STAT["fam", int(self._candidates.family[best.candidate])] += 1
        return best

    def split_of(self, choice: Choice) -> Split:
        """The choice as a proof states it."""
        candidates, index = self._candidates, choice.candidate
        if candidates.step[index] == 2:
            return Split(NO_ITEMS, candidates.sets[index].indices, choice.floor)
        first = candidates.rows.first
        return Split(candidates.rows.columns[first[index] : first[index + 1]], NO_ITEMS, choice.floor)

    def rows_of(self, choice: Choice) -> Rows:
        """The row of the lower side, and that of the upper side."""
        rows, index = self._candidates.rows, choice.candidate
        entries = slice(rows.first[index], rows.first[index + 1])
        columns, values, at_most = rows.columns[entries], rows.values[entries], rows.rhs[index] + choice.floor
        rhs = np.array([-at_most, at_most + self._candidates.step[index]])
        first = np.arange(3, dtype=np.int64) * len(columns)
        return Rows(first, np.tile(columns, 2), np.concatenate([-values, values]), rhs, np.zeros(2, dtype=bool))

    def _expected_gains(self, candidates: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """Each side's gain by its own history, blended with its family's. An untried family goes first."""
        family = self._candidates.family
        gains = np.empty_like(distance)
        for side in (0, 1):
            trials, gain = self._trials[side], self._gain[side]
            tried = np.minimum(trials, 1)
            prior = (gain.sum() + 1) / (trials.sum() + 1) * 2
            by_family = (np.bincount(family, gain / np.maximum(trials, 1)) + prior) / (np.bincount(family, tried) + 1)
            weight = T("BLEND", 0.3)
            gains[side] = (gain[candidates] + weight * by_family[family[candidates]]) / (trials[candidates] + weight)
        return gains * distance

    def _try(
        self, choices: list[Choice], relaxation: Relaxation, box: Box, objective: float, cutoff: float, run: Run
    ) -> dict[Choice, float]:
        """Score choices by a few simplex iterations on each side."""
        if not choices:
            return {}
        lp, rows = relaxation.lp, self._candidates.rows
        needing_rows = [choice.candidate for choice in choices if choice.candidate >= self._width]
        positions = len(relaxation.ids) + np.arange(len(needing_rows))
        before = lp.basis()
        relaxation.append_unlisted(rows, np.array(needing_rows, dtype=np.int64))
        for position in positions:
            lp.set_row_range(position, -math.inf, math.inf)
        basis, scores = lp.basis(), {}
        it0 = lp.iterations
        for choice in choices:
            if run.should_stop():
                break
            index, gains = choice.candidate, []
            if index < self._width:
                restrict, position, whole = lp.set_column_range, relaxation.position[index], (box.lower[index], box.upper[index])
            else:
                restrict, position, whole = lp.set_row_range, positions[needing_rows.index(index)], (-math.inf, math.inf)
            at_most = rows.rhs[index] + choice.floor
            for side, limits in enumerate([(whole[0], at_most), (at_most + self._candidates.step[index], whole[1])]):
                restrict(position, *limits)
                estimate = relaxation.estimate(cutoff, T("SBI", 40))
                lp.set_basis(basis)
                estimate = min(estimate, 2 * objective + 1)
                self.learn(Origin(index, side, choice.distance[side], objective), estimate)
                gains.append(max(estimate - objective, 1e-6))
                STAT["sb"] += 1
            restrict(position, *whole)
            scores[choice] = gains[0] * gains[1]
        STAT["sbit"] += lp.iterations - it0
        lp.delete_rows(positions)
        lp.set_basis(before)
        return scores
