"""A pattern search for better gains, which tries them on the scene's own moves."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.control.allowances import allowing_for
from armsim.control.gains import BANDWIDTH, model_gains
from armsim.control.metrics import SMALLEST_MOVE
from armsim.control.pid import Gains
from armsim.dynamics.integrator import DT, ticks_in
from armsim.planning.forecast import forecast
from armsim.scene.commands import MoveJoints
from armsim.scene.scene import Scene
from armsim.simulation.diagnosis import weak_motor
from armsim.simulation.simulation import Simulation
from armsim.units import significant
from armsim.world.world import World

BUDGET = 450_000  # ticks of trial moves
PATIENCE = 12.0  # s that a trial waits beyond its setpoint's arrival
GOOD_OVERSHOOT = 1.5  # %
_MOST_MOVES = 3
_SLICE = 100  # ticks between pauses, short enough to fit into a frame
_FIRMEST = 2.0  # times the model's gains. Stiffer ones win in a simulation and buzz on a real arm.


class TrialMove(NamedTuple):
    start: Pose
    goal: Pose
    payload: float


class Score(NamedTuple):
    """The worst over the trial moves. A time is None if some move never got there."""

    overshoot: float  # % of a joint's move
    settling_time: float | None  # to within 2%
    resting_time: float | None  # to within 0.01°
    error: float  # rad, at the end
    longest: float  # s that the longest trial ran

    @property
    def cost(self) -> float:
        """What the search makes least: about seconds, with a penalty for overshoot."""
        settling = self.longest + 10 if self.settling_time is None else self.settling_time
        resting = self.longest + 10 + self.error if self.resting_time is None else self.resting_time
        return settling + 0.5 * resting + max(self.overshoot - GOOD_OVERSHOOT, 0)

    def is_no_worse_than(self, other: "Score") -> bool:
        def never(time: float | None) -> float:
            return math.inf if time is None else time

        return (
            self.overshoot <= max(other.overshoot, GOOD_OVERSHOOT)
            and never(self.settling_time) <= never(other.settling_time)
            and never(self.resting_time) <= never(other.resting_time)
        )


class Tuning(NamedTuple):
    """The best gains found, and the scores of the given gains and of those, over that many trial moves."""

    gains: tuple[Gains, ...]
    before: Score
    after: Score
    moves: int
    warning: str | None

    def comparison(self) -> list[list[str]]:
        """Rows of a name, the figure before, and the figure after."""
        scores = (self.before, self.after)
        times = [(score.settling_time, score.resting_time) for score in scores]
        settling, resting = (
            ["never" if t is None else f"{t:.2f} s" for t in pair] for pair in zip(*times, strict=True)
        )
        overshoot = [f"{score.overshoot:.2f}%" for score in scores]
        return [["overshoot", *overshoot], ["settling (2%)", *settling], ["at rest (0.01°)", *resting]]


def nearby_pose(scene: Scene, start: Pose, angle: float = math.radians(30)) -> Pose:
    """`angle` away for each joint, towards the side with more room."""
    arm = scene.arm
    joints = zip(start, arm.limits.ranges, angle * np.where(arm.sliding, arm.reach / 3, 1.0), strict=True)
    return arm.limits.clamp([at + (by if high - at >= at - low else -by) for at, (low, high), by in joints])


def trial_moves(scene: Scene) -> list[TrialMove]:
    """The scene's largest moves, one of them with its heaviest load; or else a test move out and back."""
    moves, pose = [], scene.start
    for step in forecast(scene):
        if step.plan:
            if math.dist(pose, step.plan.goal) > 4 * SMALLEST_MOVE:
                moves.append(TrialMove(pose, step.plan.goal, step.payload))
            pose = step.plan.goal
    if not moves:
        away = nearby_pose(scene, scene.start)
        return [TrialMove(scene.start, away, scene.payload), TrialMove(away, scene.start, scene.payload)]
    moves.sort(key=lambda move: -math.dist(move.start, move.goal))
    extremes = [max(moves, key=lambda move: move.payload), min(moves, key=lambda move: move.payload)]
    return list(dict.fromkeys(extremes + moves))[:_MOST_MOVES]


class _Bench:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.moves, self.spent = scene, trial_moves(scene), 0
        self.done = 0.0  # never falls, though `spent` starts again after the given gains' trial
        self.warning: str | None = None

    def score(self, gains: Array, give_up: float = math.inf) -> Generator[float, None, Score]:
        """A move that has not come to rest after `give_up` seconds counts as never resting."""
        overshoot = error = longest = settling = resting = 0.0
        tuned = tuple(Gains(*row) for row in gains.tolist())
        for start, goal, payload in self.moves:
            trial = Simulation(
                replace(self.scene, tuned=tuned, given_start=start, payload=payload, steps=(), world=World())
            )
            trial.send(MoveJoints(goal))
            self.warning = self.warning or weak_motor(goal, trial.loop.body)
            end = ticks_in(min(give_up, trial.loop.arrival * DT + PATIENCE))
            while trial.busy and trial.loop.tick < end:
                trial.advance(_SLICE, until_idle=True)
                self.spent += _SLICE
                self.done = max(self.done, min(self.spent / BUDGET, 1.0))
                yield self.done
            report = trial.report_so_far()
            largest = max(abs(to - at) for at, to in zip(start, trial.plan.goal, strict=True))
            for at, to, metrics in zip(start, trial.plan.goal, report.metrics, strict=True):
                error = max(error, abs(metrics.steady_state_error))
                if metrics.overshoot_percent is not None and abs(to - at) > 0.1 * largest:
                    overshoot = max(overshoot, metrics.overshoot_percent)
                    settling = max(
                        settling, math.inf if metrics.settling_time is None else metrics.settling_time
                    )
            resting = max(resting, report.duration if report.ok and not trial.busy else math.inf)
            longest = max(longest, report.duration)
            if resting == math.inf and give_up < math.inf:
                return Score(overshoot, None, None, error, math.inf)
        first, second = (time if time < math.inf else None for time in (settling, resting))
        return Score(overshoot, first, second, error, longest)


def _rounded(gains: Array, scene: Scene) -> Array:
    """To three figures in the scene's own units, so that what is printed is what was tried."""
    rows = zip(gains.tolist(), scene.pids, strict=True)
    return np.array([[significant(gain / pid.scale, 3) * pid.scale for gain in row] for row, pid in rows])


def _changes(count: int) -> Iterator[Array]:
    """Factors for the (joint, gain) table: coarse ones for all joints, then finer ones joint by joint."""
    shapes = np.array([[1, 1, 1], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 0]])
    for factor in (1.8, 1.35, 1.15):
        for joints in (np.ones(count), *(np.eye(count) if count > 1 and factor < 1.8 else ())):
            yield from (factor ** np.outer(joints, shape) for shape in shapes)


def tune(scene: Scene) -> Generator[float, None, Tuning]:
    """Yields the share done every few milliseconds, so that a window can run it between frames."""
    bench, best = _Bench(scene), np.array(scene.gains)
    before = after = yield from bench.score(best)
    bodies, jumps = scene.extreme_bodies(), scene.profile == "step"
    servos = np.array([[channel.motor.is_servo] for channel in scene.channels])

    def modelled(jumps: bool, share: float = 1.0) -> Array:
        return np.array(allowing_for(scene.channels, model_gains(*bodies, jumps, share * BANDWIDTH), *bodies))

    ceiling = np.maximum(_FIRMEST * modelled(False), best)

    def attempt(gains: Array) -> Generator[float, None, bool]:
        nonlocal best, after
        gains = np.where(servos, best, _rounded(np.minimum(gains, ceiling), scene))
        if bench.spent >= BUDGET or (gains == best).all():
            return False
        score = yield from bench.score(gains, 2 * after.cost if after.resting_time else math.inf)
        if better := score.cost < after.cost - 0.002 and score.is_no_worse_than(before):
            best, after = gains, score
        return better

    bench.spent = 0
    for quicker in (
        (2.2, 1.5) if jumps else ()
    ):  # the model allows for the longest jump, and these may be short
        yield from attempt(modelled(True) * [quicker, quicker**2, 1])
    for share in (1.0, 0.5):
        yield from attempt(modelled(jumps, share))
    for change in _changes(len(best)):
        for direction in (change, 1 / change):
            improved = False
            while (yield from attempt(best * direction)):
                improved = True
            if improved:
                break
    gains = tuple(Gains(*row) for row in best.tolist())
    kept = (
        "a position servo closes its own loop, so its gains are not ours to tune." if servos.any() else None
    )
    return Tuning(gains, before, after, len(bench.moves), bench.warning or kept)
