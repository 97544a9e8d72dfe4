"""Time parameterisation: how fast to go along a path.

The path is a polyline in joint space. Each knot gets the highest speed that the joints, the motors and the
corner there allow, and a forward and a backward pass make room to speed up and to brake. That is a
conservative form of phase-plane time scaling (Bobrow, Dubowsky and Gibson 1985). A short moving average
then rounds the corners off, and that is what keeps the acceleration at a corner finite.
"""

import math

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.motion.path_ik import JointPath
from armsim.motion.profiles import Trajectory, usable_torques
from armsim.motion.tip_paths import GLIDE, INK, TRAVEL, TipPath, subdivide

DEFAULT_SPEED = 0.3  # reaches a second
_TIP_ACCELERATION = 2.0  # reaches/s²
_JOINT_ACCELERATION = 12.0  # rad/s²
_SMOOTHING = 16  # ticks. A corner is cut by at most _TIP_ACCELERATION × (16 ms)² / 8: 0.0064% of the reach.
_PEN_PAUSE = 0.06  # s at rest on each side of a change of the pen
PEN_LIFT_SECONDS = 4 * _PEN_PAUSE  # up, and down again
_LONGEST_SPAN = math.radians(2)
_SURELY = 0.95  # the limits hold in joint space, so the tip may pass its own by a little
_NUDGE = 5e-10  # rad, which gives a span of no length a direction


def least_path_duration(length: float, speed: float | None, reach: float) -> float:
    """From rest to rest, with nothing but the tip's own speed and acceleration to hold it back."""
    acceleration = _TIP_ACCELERATION * reach
    top = min(speed or DEFAULT_SPEED * reach, math.sqrt(acceleration * length))
    return length / top + top / acceleration + 2 * _PEN_PAUSE


def least_tip_path_duration(path: TipPath, speed: float | None, reach: float, joint_count: int) -> float:
    """As `least_path_duration`, but with the route's corners and pen lifts. It takes no planning."""
    steps = np.diff(path.points, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    moves = lengths > 1e-6 * reach
    steps, lengths, span_types = steps[moves], lengths[moves], path.span_types[1:][moves]
    if not len(span_types):
        return 0.0
    acceleration, top = _TIP_ACCELERATION * reach, speed or DEFAULT_SPEED * reach
    cosines = np.clip((steps[:-1] * steps[1:]).sum(axis=1) / (lengths[:-1] * lengths[1:]), 0, 1)
    corners = _SMOOTHING * DT * acceleration / np.maximum(np.sqrt(1 - cosines**2), 1e-9)
    stops = span_types[:-1] != span_types[1:]
    ends = np.concatenate([[0.0], np.where(stops, 0.0, np.minimum(corners, top)), [0.0]])
    ends = _forward_backward_pass(ends**2, 2 * acceleration * lengths) ** 0.5
    squares = (ends[:-1] ** 2 + ends[1:] ** 2) / 2
    peaks = np.minimum(np.sqrt(acceleration * lengths + squares), top)
    ramps = (peaks - ends[:-1]) ** 2 + (peaks - ends[1:]) ** 2
    durations = (lengths + ramps / (2 * acceleration)) / peaks
    # On a travel, some joint must turn by at least its share of the tip's way.
    travels = np.add.reduceat(steps, firsts := np.flatnonzero(np.append(True, stops)))[
        span_types[firsts] == TRAVEL
    ]
    turns = np.linalg.norm(travels, axis=1) / (joint_count * reach)
    moving = durations[span_types != TRAVEL].sum() + 2 * np.sqrt(turns / _JOINT_ACCELERATION).sum()
    return float(_SURELY * moving + 2 * _PEN_PAUSE * stops.sum())


def _forward_backward_pass(squares: Array, gains: Array) -> Array:
    """The highest v² up to `squares` at each knot, where it may change by `gains` from one to the next."""
    gained = np.concatenate([[0.0], np.cumsum(gains)])
    forwards = np.minimum.accumulate(squares - gained) + gained
    backwards = np.minimum.accumulate((squares + gained)[::-1])[::-1] - gained
    return np.asarray(np.maximum(np.minimum(forwards, backwards), 1e-24))


class PathTrajectory(Trajectory):
    """From `start` along a path, at up to `speed` m/s of the tip. It stops wherever the pen changes."""

    def __init__(self, body: Body, joint_path: JointPath, start: Pose, speed: float | None) -> None:
        dimensions = body.arm.dimensions
        knots, span_types = _knots(body, joint_path, start)
        self.points, self.poses, self.span_types = knots[:, :dimensions], knots[:, dimensions:], span_types
        self._spans = np.diff(self.poses, axis=0)
        self._sizes = np.linalg.norm(self._spans, axis=1)
        stops = np.concatenate([[True], span_types[1:-1] != span_types[2:], [True]])[: len(span_types)]
        self._speeds = _speeds(
            body, self.poses, span_types[1:], stops, speed or DEFAULT_SPEED * body.arm.reach
        )
        self._durations = 2 * self._sizes / (self._speeds[:-1] + self._speeds[1:])
        pauses = np.where(stops, 2 * _PEN_PAUSE, 0.0)
        pauses[0] = pauses[-1] = _PEN_PAUSE
        # Span k is entered at _entries[k], and the tip starts along it at _starts[k].
        self._starts = np.cumsum(pauses[:-1] + np.concatenate([[0.0], self._durations[:-1]]))
        self._entries = self._starts - np.where(stops[:-1], _PEN_PAUSE, 0.0)
        self.duration = float(self._starts[-1] + self._durations[-1] + _PEN_PAUSE)
        self.goal, self._tip_speed = tuple(self.poses[-1].tolist()), speed

    def starting_at(self, body: Body, knot: int, pose: Pose) -> "PathTrajectory":
        """The rest of it, from `pose`, which may be whole turns away from that knot's."""
        path = TipPath(self.points[knot:], self.span_types[knot:])
        return PathTrajectory(
            body, JointPath(path, self.poses[knot:] + (pose - self.poses[knot])), pose, self._tip_speed
        )

    def span_at(self, times: Array) -> NDArray[np.intp]:
        """The knot that the setpoint is heading for."""
        return np.maximum(np.searchsorted(self._entries, times, side="right"), 1)

    def at(self, times: Array) -> Array:
        margin = np.arange(1, _SMOOTHING // 2 + 1) * DT
        wide = np.concatenate([times[0] - margin[::-1], times, times[-1] + margin])
        span = self.span_at(wide) - 1
        fraction = np.clip((wide - self._starts[span]) / self._durations[span], 0, 1)
        first, last = self._speeds[span], self._speeds[span + 1]
        fraction = fraction * (2 * first + (last - first) * fraction) / (first + last)  # even acceleration
        angles = self.poses[span] + fraction[:, None] * self._spans[span]
        windows = np.lib.stride_tricks.sliding_window_view(angles, _SMOOTHING + 1, axis=0)
        return np.asarray(windows.mean(axis=-1))

    def pen_at(self, times: Array, pen_down: bool) -> Array:
        """1 where the pen is down, else 0. `pen_down` is its state where the path leaves that open."""
        span_types = self.span_types[self.span_at(times)]
        return np.where(
            span_types <= GLIDE, 0.0, np.where(span_types == INK, times < self.duration, float(pen_down))
        )

    def deviations(self, times: Array, tips: Array) -> Array:
        """The distance from each tip to the path near its setpoint, leaving out the travels."""
        spans = self.span_at(times)
        on_path = (self.span_types[spans] != TRAVEL) & (times < self.duration)
        nearby = np.clip(spans[on_path, None] + np.arange(-6, 5), 1, len(self.span_types) - 1)
        start, along = self.points[nearby - 1], self.points[nearby] - self.points[nearby - 1]
        offset = tips[on_path, None] - start
        fraction = np.clip(
            (offset * along).sum(axis=-1) / np.maximum((along * along).sum(axis=-1), 1e-30), 0, 1
        )
        distances = np.linalg.norm(offset - fraction[..., None] * along, axis=-1)
        return np.asarray(np.where(self.span_types[nearby] == TRAVEL, np.inf, distances).min(axis=1))


def _knots(body: Body, joint_path: JointPath, start: Pose) -> tuple[Array, NDArray[np.int8]]:
    """Rows of (point, pose) from `start` on, with no span that is empty or long, and their types."""
    knots = np.vstack(
        [[*body.arm.tip_point(start), *start], np.hstack([joint_path.path.points, joint_path.poses])]
    )
    span_types = np.concatenate([[TRAVEL], joint_path.path.span_types]).astype(np.int8)
    sizes = np.linalg.norm(np.diff(knots[:, -len(start) :], axis=0, prepend=[start]), axis=1)
    moves = sizes > 1e-7
    keep = moves.copy()
    rows = np.flatnonzero(moves | (span_types == INK))
    keep[rows[np.diff(span_types[rows] == INK, prepend=False) & (span_types[rows] == INK)]] = (
        True  # even a dot
    )
    keep[-1] |= not keep.any()  # nowhere to go, but a trajectory needs a span
    knots[keep & ~moves, -1] -= _NUDGE
    keep[0] = True
    knots, span_types, sizes = knots[keep], span_types[keep], sizes[keep]
    pieces = np.maximum(np.ceil(sizes / (_LONGEST_SPAN * min(body.arm.levers.min(), 1))), 1).astype(np.int64)
    # A span that both starts and ends at rest needs knots between, to get up to speed.
    alone = (span_types != np.roll(span_types, 1)) & (span_types != np.roll(span_types, -1))
    alone[1] |= span_types[1] != span_types[min(2, len(span_types) - 1)] or len(span_types) == 2
    alone[-1] |= span_types[-1] != span_types[-2]
    pieces[alone] = np.maximum(pieces[alone], 2)
    pieces[0] = 1
    return subdivide(knots, pieces), np.repeat(span_types, pieces)


def _speeds(
    body: Body, poses: Array, span_types: NDArray[np.int8], stops: NDArray[np.bool_], tip_speed: float
) -> Array:
    """The speed along the joint-space polyline at each knot, in rad/s."""
    arm, spans = body.arm, np.diff(poses, axis=0)
    sizes = np.linalg.norm(spans, axis=1)
    tangent, middles = spans / sizes[:, None], poses[:-1] + spans / 2
    tip_rate = np.diff(arm.tip(poses), axis=0) / sizes[:, None] * (span_types != TRAVEL)[:, None]
    gravity_torques = body.loads(middles)
    usable = usable_torques(body, gravity_torques)

    def load(direction: Array, tip: Array, rows: slice) -> Array:
        """The share of what is allowed that a unit of acceleration in `direction` takes."""
        torque = body.loads(middles[rows], None, direction) - gravity_torques[rows]
        shares = (
            (np.abs(torque) / (0.4 * usable[rows])).max(axis=1),
            np.abs(direction / arm.levers).max(axis=1) / _JOINT_ACCELERATION,
            np.linalg.norm(tip, axis=1) / (_TIP_ACCELERATION * arm.reach),
        )
        return np.asarray(np.maximum(np.max(shares, axis=0), 1e-12))

    forwards, backwards = (body.loads(middles, sign * tangent) - gravity_torques for sign in (1, -1))
    slowness = np.max(
        [
            (np.abs(tangent) / body.max_speeds).max(axis=1),
            np.linalg.norm(tip_rate, axis=1) / tip_speed,
            np.sqrt(np.abs(forwards + backwards) / 2 / (0.2 * usable)).max(
                axis=1
            ),  # centrifugal and Coriolis
            (np.abs(forwards - backwards) / 2 / (0.2 * usable)).max(axis=1),  # damping
        ],
        axis=0,
    )
    corner = load(np.diff(tangent, axis=0), np.diff(tip_rate, axis=0), slice(1, None))
    caps = np.zeros(len(poses))
    caps[1:-1] = np.min(
        [
            1 / np.maximum(slowness[:-1], slowness[1:]),
            _SMOOTHING * DT / corner,  # one corner, spread over the moving average
            np.sqrt((sizes[:-1] + sizes[1:]) / 2 / corner),  # a run of them, which is a curve
        ],
        axis=0,
    )
    caps[stops] = 0
    # v² may change by at most 2·a·distance from one knot to another.
    squares = _forward_backward_pass(caps**2, 2 * sizes / load(tangent, tip_rate, slice(None)))
    return np.where(stops, 0.0, np.sqrt(squares))
