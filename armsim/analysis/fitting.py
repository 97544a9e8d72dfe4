"""The values that make a scene's replays most like the real logs.

Short pieces come first, each from its measured state: there the error is smooth even where the first guess
is far off. Longer ones follow, since they show what a short one cannot. Work is bounded in ticks, so a fit
repeats exactly.

The fit is nonlinear least squares, by scipy's trust-region reflective method (Branch, Coleman and Li
1999), with a forward-difference Jacobian and Tikhonov regularisation towards the first guess.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from armsim.analysis.replay import replay
from armsim.analysis.unknowns import Unknown, unknowns_of, with_values
from armsim.arrays import Array, Pose
from armsim.errors import InputError
from armsim.scene.recording import Recording
from armsim.scene.scene import Scene
from armsim.simulation.runner import Progress

_BUDGET = 3_000_000  # ticks
_ROUNDS = 10  # of slopes, that a stage's pieces are cut to allow
_SETTING_UP = 2500  # ticks that take as long as making a trial scene
_DIFFERENCE_STEP = 4e-3  # steps, for a slope
_PRIOR_WEIGHT = 0.03  # towards the first guess: a step costs this share of the typical error
_PINNED = 0.1  # share of the error that a step must add, when all other values make up for it as they can
_DISTINCT = 3e-4  # the least share of its effect that no others can mimic. Less is the slopes' own error.
_LOST = 10.0  # rad: the error of a scene that cannot be simulated
_SPEED_SPAN = 0.012  # s either side of a row, over which its speed is taken


class _Stage(NamedTuple):
    seconds: float  # of a piece
    share: float  # of the budget


class _Piece(NamedTuple):
    log: Recording
    speeds: Pose | None


class Fit(NamedTuple):
    """The value that was found for each unknown."""

    unknowns: list[Unknown]
    values: list[float]
    pinned: list[bool]  # whether the logs tell each one


class _Spent(Exception):
    pass


def _piece(log: Recording, first: int, end: int) -> _Piece:
    rows = Recording(log.source, *(None if column is None else column[first:end] for column in log[1:]))  # type: ignore[arg-type]
    before, after = np.searchsorted(log.times, log.times[first] + np.array([-_SPEED_SPAN, _SPEED_SPAN]))
    around = slice(max(min(before, first - 1), 0), max(after, first + 2))
    slopes = np.polyfit(log.times[around] - log.times[first], log.angles[around], 1)[0]
    return _Piece(rows, tuple(slopes.tolist()) if first else None)


def _pieces(logs: Sequence[Recording], seconds: float, total: float) -> list[_Piece]:
    """Spread evenly over the logs, and `total` seconds in all at most."""
    spans, seconds = [], min(seconds, total / min(len(logs), 4))
    for log in logs:
        starts = np.unique(
            np.searchsorted(log.times, np.arange(log.times[0], log.times[-1], seconds))
        ).tolist()
        ends = [*starts[1:], len(log.times)]
        spans += [(log, first, end) for first, end in zip(starts, ends, strict=True) if end - first > 2]
    lasting = sum(log.times[end - 1] - log.times[first] for log, first, end in spans)
    count = int(np.clip(len(spans) * total / max(lasting, 1e-9), 1, len(spans) or 1))
    picks = ((np.arange(count) + 0.5) * len(spans) / count).astype(int).tolist()
    return [_piece(*spans[pick]) for pick in picks] if spans else [_Piece(log, None) for log in logs]


class _Search:
    def __init__(self, scene: Scene, unknowns: list[Unknown], progress: Progress) -> None:
        self.scene, self.unknowns, self.progress = scene, unknowns, progress
        self.steps, self.spent = np.zeros(len(unknowns)), 0.0
        self.jacobian, self.typical = np.zeros((1, len(unknowns))), 1.0
        self._lows, self._highs = np.array([unknown.bounds for unknown in unknowns]).T
        self._weight = max(1.0, scene.arm.joint_count / 2) * (1 + scene.world.is_solid)  # of a tick's time

    def values(self, steps: Array) -> list[float]:
        return [unknown.value(step) for unknown, step in zip(self.unknowns, steps.tolist(), strict=True)]

    def _errors(self, steps: Array, pieces: list[_Piece]) -> Array:
        self.spent += self._cost(pieces)
        self.progress(self.spent / _BUDGET)
        try:
            trial = with_values(self.scene, self.unknowns, self.values(steps))
            errors = [replay(trial, log, speeds).simulated - log.angles for log, speeds in pieces]
        except InputError:
            errors = [np.full_like(log.angles, _LOST) for log, _ in pieces]
        return np.asarray(np.vstack(errors) / self.scene.arm.levers).ravel()

    def _cost(self, pieces: list[_Piece]) -> float:
        return self._weight * float(_SETTING_UP + sum(100 + 1000 * np.ptp(log.times) for log, _ in pieces))

    def improve(self, logs: Sequence[Recording], seconds: float, until: float) -> None:
        """Soft L1 loss, since the mean absolute error is what is reported."""
        from scipy.optimize import least_squares

        affordable = (until - self.spent) / (_ROUNDS * (len(self.steps) + 2) * self._weight) - _SETTING_UP
        pieces = _pieces(logs, seconds, max(affordable / 1000, 2.0))
        soft = max(float(np.abs(self._errors(self.steps, pieces)).mean()) / 4, 1e-5)
        best, last, rounds = math.inf, np.empty(0), 0

        def softened(steps: Array) -> Array:
            errors = self._errors(steps, pieces) / soft
            return np.asarray(errors * np.sqrt(2 / (1 + np.hypot(1, errors)) / len(errors)))

        def residuals(x: Array) -> Array:
            nonlocal best, last
            steps = x - 1
            last = softened(steps)
            together = np.append(last, _PRIOR_WEIGHT * steps)
            if (cost := float(together @ together)) < best:
                best, self.steps, self.typical = (
                    cost,
                    steps.copy(),
                    float(np.linalg.norm(last)),
                )
            return together

        def jacobian(x: Array) -> Array:
            nonlocal rounds
            steps = x - 1
            if rounds and self.spent + len(steps) * self._cost(pieces) > until:
                raise _Spent
            nudges = np.where(steps + _DIFFERENCE_STEP < self._highs, _DIFFERENCE_STEP, -_DIFFERENCE_STEP)
            self.jacobian = (
                np.column_stack([softened(steps + nudge) - last for nudge in np.diag(nudges)]) / nudges
            )
            rounds += 1
            return np.vstack([self.jacobian, _PRIOR_WEIGHT * np.eye(len(steps))])

        # A search that starts on a bound takes tiny steps.
        start = np.clip(self.steps, self._lows + 0.02, np.maximum(self._highs - 0.02, self._lows + 0.02))
        with suppress(_Spent):  # it counts from 1, because the first step is as long as the start
            least_squares(
                residuals,
                start + 1,
                jacobian,
                (self._lows + 1, self._highs + 1),
                ftol=2e-3,
                xtol=1e-4,
                max_nfev=60,
            )

    def pinned(self) -> list[bool]:
        hessian = self.jacobian.T @ self.jacobian + 1e-9 * np.eye(len(self.steps))
        added = 1 / np.diag(np.linalg.inv(hessian))
        shows = added > 2 * _PINNED * max(self.typical, 0.1) ** 2
        return [bool(each) for each in shows & (added > _DISTINCT * np.diag(hessian))]


def fit(scene: Scene, logs: Sequence[Recording], progress: Progress) -> Fit:
    """System identification: the scene's values, fitted to the logs."""
    closed = any(log.setpoints is not None for log in logs)
    opened = any(log.setpoints is None for log in logs)
    search, until = _Search(scene, unknowns_of(scene, closed, opened), progress), 0.0
    for seconds, share in [_Stage(0.4, 0.35), _Stage(4.0, 0.65)] if opened else [_Stage(10.0, 1.0)]:
        until += share * _BUDGET
        search.improve(logs, seconds, until)
    return Fit(search.unknowns, search.values(search.steps), search.pinned())
