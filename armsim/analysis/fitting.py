"""System identification: the values that make a scene's replays most like the real logs.

The fit is nonlinear least squares, by scipy's trust-region reflective method, with a forward-difference
Jacobian and Tikhonov regularisation towards the first guess. It has as few variables as the logs ask for:
motors of one kind share theirs unless a joint is plainly different, and backward elimination puts back each
that explains too little.

For logs of torques, short pieces come first, each from its measured state: there the error is smooth even
where the first guess is far off. Work is bounded in ticks, so a fit repeats exactly.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from armsim.analysis import servo_model
from armsim.analysis.replay import replay
from armsim.analysis.unknowns import Unknown, servo_unknowns, shared, unknowns_of, with_values
from armsim.arrays import Array, Pose
from armsim.errors import InputError
from armsim.scene.recording import Recording
from armsim.scene.scene import Scene
from armsim.simulation.runner import Progress

_BUDGET = 3_000_000  # ticks
_AFTERWARDS = 0.4  # of that, again, for putting values back
_ROUNDS = 10  # of slopes, that a stage's pieces are cut to allow
_SETTING_UP = 2500  # ticks that take as long as making a trial scene
_DIFFERENCE_STEP = 4e-3  # steps, for a slope
# Towards the first guess: a step costs this share of the typical error. A whole arm has more ways to overfit.
_PRIOR, _ARM_PRIOR = 0.03, 0.1
_PINNED = 0.1  # share of the error that a step must add, when all other values make up for it as they can
_DISTINCT = 3e-4  # the least share of its effect that no others can mimic. Less is the slopes' own error.
# The share of the error that a change must take away, to be kept.
_SHOWS, _ARM_SHOWS = 0.002, 0.02
_MIMICKED = 1e-5  # a share so small that the others do all that it does
_NEGLIGIBLE = 3e-5  # rad
_DIFFERENT = 0.6  # A joint has values of its own if that leaves less than this share of its error.
_LOST = 10.0  # rad: the error of a scene that cannot be simulated
_SPEED_SPAN = 0.012  # s either side of a row, over which its speed is taken
_SERVO_PIECES = 5.0, 150.0  # s of each, and in all

Variable = tuple[int, ...]  # the unknowns that it moves, all by the same steps
Errors = Callable[[Array], Array]  # (trials, unknowns) values -> (trials, rows, joints)


class _Piece(NamedTuple):
    log: Recording
    speeds: Pose | None


class Fit(NamedTuple):
    """The value that was found for each unknown. One that the logs do not show is as it was."""

    unknowns: list[Unknown]
    values: list[float]
    pinned: list[bool]  # False for one that has changed, though others could make up for it


class _Spent(Exception):
    pass


def _piece(log: Recording, first: int, end: int) -> _Piece:
    columns: dict[str, Any] = {
        name: each[first:end] for name, each in log._asdict().items() if isinstance(each, np.ndarray)
    }
    rows = log._replace(**columns)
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
    """`steps` says how far each unknown is from its start."""

    def __init__(self, scene: Scene, unknowns: list[Unknown], progress: Progress) -> None:
        self.scene, self.unknowns, self.progress = scene, unknowns, progress
        self.variables: list[Variable] = shared(scene, unknowns)
        self.steps, self.spent = np.zeros(len(unknowns)), 0.0
        self.jacobian, self.typical = np.zeros((1, len(self.variables))), 1.0
        self._prior, self._shows = _PRIOR, _SHOWS
        self._model: Errors
        self._soft = 0.0  # rad: the error at which the loss turns from squares to sizes
        self._cost = 0.0  # of a trial, in ticks

    def values(self, steps: Array) -> list[float]:
        return [unknown.value(step) for unknown, step in zip(self.unknowns, steps.tolist(), strict=True)]

    def use_replays(self, logs: Sequence[Recording], seconds: float, until: float) -> None:
        """Of as many pieces of that length as the budget allows."""
        weight = max(1.0, self.scene.arm.joint_count / 2) * (
            1 + self.scene.world.is_solid
        )  # of a tick's time
        affordable = (until - self.spent) / (_ROUNDS * (len(self.variables) + 2) * weight) - _SETTING_UP
        pieces = _pieces(logs, seconds, max(affordable / 1000, 2.0))

        def replayed(values: Array) -> Array:
            try:
                trial = with_values(self.scene, self.unknowns, values.tolist())
                return np.vstack(
                    [replay(trial, log, speeds).simulated - log.angles for log, speeds in pieces]
                )
            except InputError:
                return np.vstack([np.full_like(log.angles, _LOST) for log, _ in pieces])

        self._model = lambda trials: np.array([replayed(values) for values in trials])
        self._cost = weight * float(_SETTING_UP + sum(100 + 1000 * np.ptp(log.times) for log, _ in pieces))

    def use_servo_model(self, logs: Sequence[Recording]) -> None:
        pieces = [piece.log for piece in _pieces(logs, *_SERVO_PIECES)]
        self._prior, self._shows = _ARM_PRIOR, _ARM_SHOWS
        self._model, self._cost = (
            servo_model.ServoModel(self.scene, self.unknowns, pieces).errors,
            _BUDGET / 1000,
        )

    def errors(self, steps: Array) -> Array:
        """(trials, unknowns) -> (trials, rows, joints), in radians."""
        self.spent += self._cost * len(steps)
        self.progress(min(self.spent / _BUDGET / (1 + _AFTERWARDS), 1.0))
        return np.asarray(
            self._model(np.array([self.values(trial) for trial in steps])) / self.scene.arm.levers
        )

    def mean_errors(self, *steps: Array) -> Array:
        """(trials, joints)."""
        return np.asarray(np.abs(self.errors(np.array(steps))).mean(axis=1))

    def improve(self, until: float) -> None:
        """Soft L1 loss, since the mean absolute error is what is reported."""
        from scipy.optimize import least_squares

        if not self.variables:
            return
        spread = np.array(
            [[index in variable for index in range(len(self.steps))] for variable in self.variables], float
        )
        bounds = np.array([unknown.bounds for unknown in self.unknowns])
        lows, highs = np.array(
            [(bounds[list(each), 0].max(), bounds[list(each), 1].min()) for each in self.variables]
        ).T
        # A loss that is sharpened all at once bends within a difference step, and the search stalls.
        sharp = max(float(self.mean_errors(self.steps).mean()) / 4, 1e-5)
        soft = self._soft = max(sharp, self._soft / 2)
        prior = self._prior * sharp / soft
        best, last, rounds = math.inf, np.empty(0), 0

        def softened(trials: Array) -> Array:
            errors = self.errors(trials @ spread).reshape(len(trials), -1) / soft
            return np.asarray(errors * np.sqrt(2 / (1 + np.hypot(1, errors)) / errors.shape[1]))

        def residuals(x: Array) -> Array:
            nonlocal best, last
            last = softened(x[None] - 1)[0]
            together = np.append(last, prior * (x - 1))
            if (cost := float(together @ together)) < best:
                best, self.steps, self.typical = cost, (x - 1) @ spread, float(np.linalg.norm(last))
            return together

        def jacobian(x: Array) -> Array:
            nonlocal rounds
            if rounds and self.spent + len(x) * self._cost > until:
                raise _Spent
            nudges = np.where(x - 1 + _DIFFERENCE_STEP < highs, _DIFFERENCE_STEP, -_DIFFERENCE_STEP)
            self.jacobian, rounds = (softened(x - 1 + np.diag(nudges)) - last).T / nudges, rounds + 1
            return np.vstack([self.jacobian, prior * np.eye(len(x))])

        # A search that starts on a bound takes tiny steps.
        start = np.clip(self._variable_steps(), lows + 0.02, np.maximum(highs - 0.02, lows + 0.02))
        with suppress(_Spent):  # it counts from 1, because the first step is as long as the start
            least_squares(
                residuals,
                start + 1,
                jacobian,
                (lows + 1, np.maximum(highs, lows + 0.04) + 1),
                ftol=2e-3,
                xtol=1e-4,
                max_nfev=60,
            )

    def _variable_steps(self) -> Array:
        return np.array([self.steps[variable[0]] for variable in self.variables])

    def _split(self, joints: set[int]) -> list[Variable]:
        """The variables, with those joints' motors apart from the rest."""
        own = [(index,) for each in self.variables for index in each if self.unknowns[index].joint in joints]
        rest = (tuple(index for index in each if (index,) not in own) for each in self.variables)
        return [*own, *filter(None, rest)]

    def separate_joints(self, until: float) -> None:
        """Give values of its own to each joint whose motor is plainly unlike the others of its kind."""
        variables, steps, jacobian = self.variables, self.steps, self.jacobian
        if all(len(variable) == 1 for variable in variables):
            return
        self.variables = self._split(set(range(self.scene.arm.joint_count)))
        self.improve(until)
        together, apart = self.mean_errors(steps, self.steps)
        different = set(
            np.flatnonzero((apart < _DIFFERENT * together) & (together > together.mean() / 2)).tolist()
        )
        self.variables, self.jacobian = variables, jacobian
        self.steps = np.where([unknown.joint in different for unknown in self.unknowns], self.steps, steps)
        if different:
            self.variables = self._split(different)
            self.improve(math.inf)

    def _keep(self, kept: list[int]) -> None:
        self.variables, self.jacobian = [self.variables[index] for index in kept], self.jacobian[:, kept]
        self.steps = np.where(
            [any(index in each for each in self.variables) for index in range(len(self.steps))],
            self.steps,
            0.0,
        )

    def eliminate(self, until: float) -> None:
        """Put back each variable that makes no difference, and then each that the others can stand in for."""
        undone = [
            np.where(np.isin(np.arange(len(self.steps)), each), 0.0, self.steps) for each in self.variables
        ]
        error, *without = self.mean_errors(self.steps, *undone).mean(axis=1).tolist()
        least = self._shows * error + _NEGLIGIBLE
        self._keep([index for index, worse in enumerate(without) if worse - error > least / 4])
        fitted = self.variables, self.steps, self.jacobian
        steps, kept = self._variable_steps(), list(range(len(self.variables)))
        while kept:  # by the slopes, what each adds to the cost once the rest have made up for it
            hessian = self.jacobian[:, kept].T @ self.jacobian[:, kept]
            inverse = np.linalg.inv(hessian + 1e-9 * np.eye(len(kept)))
            is_mimicked = np.diag(inverse) * np.diag(hessian) > 1 / _MIMICKED
            added = np.where(is_mimicked, 1e-9 * steps**2, steps**2 / np.diag(inverse))
            if added[weakest := int(added.argmin())] > least / (error + _NEGLIGIBLE) * self.typical**2:
                break
            steps = np.delete(steps - inverse[weakest] * steps[weakest] / inverse[weakest, weakest], weakest)
            del kept[weakest]
        self._keep(kept)
        for variable, step in zip(self.variables, steps.tolist(), strict=True):
            self.steps[list(variable)] = np.clip(step, *self.unknowns[variable[0]].bounds)
        self.improve(until)
        if self.mean_errors(self.steps).mean() > error + 3 * least:  # the slopes misled
            self.variables, self.steps, self.jacobian = fitted

    def pinned(self) -> list[bool]:
        hessian = self.jacobian.T @ self.jacobian + 1e-9 * np.eye(len(self.variables))
        added = 1 / np.diag(np.linalg.inv(hessian))
        shows = (added > 2 * _PINNED * max(self.typical, 0.1) ** 2) & (added > _DISTINCT * np.diag(hessian))
        loose = {
            index
            for variable, each in zip(self.variables, shows, strict=True)
            for index in variable
            if not each
        }
        return [index not in loose for index in range(len(self.unknowns))]


def fit(scene: Scene, logs: Sequence[Recording], progress: Progress) -> Fit:
    """The scene's values, fitted to the logs."""
    if servo_model.suits(scene, logs):
        search = _Search(scene, servo_unknowns(scene), progress)
        search.use_servo_model(logs)
        search.improve(_BUDGET / 2)
        search.separate_joints(_BUDGET)
    else:
        opened = any(log.setpoints is None for log in logs)
        closed = any(log.setpoints is not None for log in logs)
        search = _Search(scene, unknowns_of(scene, closed, opened), progress)
        for seconds, share in [(0.4, 0.35), (4.0, 1.0)] if opened else [(10.0, 1.0)]:
            search.use_replays(logs, seconds, share * _BUDGET)
            search.improve(share * _BUDGET)
    search.eliminate(search.spent + _AFTERWARDS * _BUDGET)
    lows = np.array([unknown.bounds[0] for unknown in search.unknowns])
    search.steps = np.where(
        (search.steps < lows + 0.02) & (search.steps < 0), lows, search.steps
    )  # it only nears a bound
    return Fit(search.unknowns, search.values(search.steps), search.pinned())
