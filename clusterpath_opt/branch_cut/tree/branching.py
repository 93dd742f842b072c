"""Reliability branching: pseudo-costs, started and checked by strong branching."""

from typing import NamedTuple

import numpy as np

from ..cuts.pool import BRANCH, Rows, rows_of
from ..lp.relaxation import Relaxation
from ..model import Box, Model
from ..parameters import Parameters
from .candidates import candidates_of
from .nodes import Disjunction, Origin

_FRACTIONAL = 1e-5


class Choice(NamedTuple):
    """The candidate is at most `floor`, or above it. `distance` is how far each side moves it."""

    candidate: int
    floor: int
    distance: tuple[float, float]


class Branching:
    """Shared by all workers. A lost update of a pseudo-cost only costs a little speed."""

    def __init__(self, model: Model, parameters: Parameters) -> None:
        self._model, self._parameters, self._candidates = model, parameters, candidates_of(model)
        self._by_arc = self._candidates.arcs.T.tocsr()
        self._gain, self._trials = np.zeros((2, 2, len(self._candidates.family)))
        self._family_gain, self._family_trials = np.zeros((2, 2, self._candidates.family[-1] + 1))
        self._random = np.random.default_rng(0)

    def learn(self, origin: Origin, objective: float) -> float:
        """Note what a branch gained, and return it. An infeasible branch counts as doubling the cost."""
        gain = min(max(objective - origin.objective, 1e-7 * origin.objective + 1e-9), origin.objective + 1)
        rate, family = gain / max(origin.distance, 0.05), self._candidates.family[origin.candidate]
        self._gain[origin.side, origin.candidate] += rate
        self._trials[origin.side, origin.candidate] += 1
        self._family_gain[origin.side, family] += np.log(rate)
        self._family_trials[origin.side, family] += 1
        return gain

    def choose(
        self, relaxation: Relaxation, box: Box, point: np.ndarray, objective: float, goal: float, depth: int
    ) -> Choice | None:
        """The most promising branch, or None if the point is a set of closed tours."""
        parameters, values = self._parameters, self._model.arc_values(point)
        support = np.flatnonzero(values)
        value = values[support] @ self._by_arc[support]
        fractional = np.flatnonzero(np.abs(value - np.rint(value)) > _FRACTIONAL)
        if not len(fractional):
            return None
        floor = np.floor(value[fractional])
        down = value[fractional] - floor
        score = (self._expected_gains(fractional) * [down, 1 - down]).prod(axis=0)
        most = parameters.strong_branching_trials + int(parameters.top_trials * parameters.trial_decay**depth)
        order = np.argsort(-score)[: 20 * most]
        # Candidates that differ only off the support are much alike, so the best stands for them all.
        marks = self._random.random(len(support)) @ self._by_arc[support]
        order = order[np.sort(np.unique(marks[fractional[order]].round(9), return_index=True)[1])]
        tried = order[:most]
        batch = rows_of(self._candidates.arcs[fractional[tried]], floor[tried], np.full(len(tried), BRANCH))
        results = relaxation.try_branches(box, batch, np.column_stack([floor[tried], floor[tried] + 1]), goal)
        choices = {}
        for index, ends in zip(tried.tolist(), results.tolist(), strict=True):
            choice = Choice(int(fractional[index]), int(floor[index]), (down[index], 1 - down[index]))
            gains = [
                self.learn(Origin(choice.candidate, side, choice.distance[side], objective), ends[side])
                for side in (0, 1)
            ]
            choices[choice] = gains[0] * gains[1]
        return max(choices, key=choices.__getitem__)

    def disjunction(self, choice: Choice) -> Disjunction:
        arcs, vertices = (
            sets.indices[sets.indptr[choice.candidate] : sets.indptr[choice.candidate + 1]]
            for sets in (self._candidates.arcs, self._candidates.vertices)
        )
        return Disjunction(arcs, vertices, choice.floor)

    def _expected_gains(self, candidates: np.ndarray) -> np.ndarray:
        """Each side's gain by its own history, blended with its family's. An untried family looks good."""
        logs, counts = self._family_gain, self._family_trials
        hope = logs.sum(axis=1, keepdims=True) / (counts.sum(axis=1, keepdims=True) + 1e-9) + 1.5
        usual = np.exp((logs + 2 * hope) / (counts + 2))[:, self._candidates.family[candidates]]
        usual *= self._random.lognormal(0, 0.5, len(candidates))
        weight = self._parameters.family_weight
        return (self._gain[:, candidates] + weight * usual) / (self._trials[:, candidates] + weight)


def branch_rows(disjunction: Disjunction) -> Rows:
    """The row of the lower side, and that of the upper side."""
    arcs, _, value = disjunction
    indptr, signs = np.arange(3) * len(arcs), np.repeat(np.array([-1, 1], np.int16), len(arcs))
    family, no_notes = np.full(2, BRANCH, np.int8), (np.zeros(3, np.int64), np.zeros(0, np.int32))
    return Rows(
        indptr,
        np.tile(arcs, 2).astype(np.uint32),
        signs,
        np.array([-value, value + 1]),
        family,
        *no_notes,
        np.array([2]),
    )
