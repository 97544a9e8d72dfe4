"""What an arm leaves behind: fading traces of its joints, and ink. Both are bounded."""

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.kinematics.arm import Arm
from armsim.simulation.samples import Samples

TRACE_SECONDS = 6.0
_LONGEST_TRACE = 300.0  # s, for one that does not fade
_TRACE_TICKS = 16  # between two points
_INK_TICKS = 5
MOST_INK = 200_000  # points


class Traces:
    """The recent places of the joints and the tip."""

    def __init__(self, arm: Arm, fade: bool = True) -> None:
        self.arm, self.fade, self.seconds = arm, fade, TRACE_SECONDS if fade else _LONGEST_TRACE
        self.edition = 0  # changes on clearing
        self.clear()

    def clear(self) -> None:
        self.edition += 1
        self.times = np.empty(0)
        self.poses = np.empty((0, self.arm.joint_count))
        self.points = self.arm.points(self.poses)  # (N, joints and tip, dimensions)

    def __call__(self, samples: Samples) -> None:
        rows = np.arange(-samples.first % _TRACE_TICKS, len(samples.pen), _TRACE_TICKS)
        now = (samples.first + len(samples.pen)) / TICKS_PER_SECOND
        rows = rows[np.abs(samples.signals.speeds[rows]).max(axis=1) > 1e-3]  # an arm at rest leaves none
        if len(rows):
            self.times = np.concatenate([self.times, (samples.first + rows) / TICKS_PER_SECOND])
            self.poses = np.concatenate([self.poses, samples.signals.angles[rows]])
            self.points = np.concatenate([self.points, self.arm.points(samples.signals.angles[rows])])
        faded = np.searchsorted(self.times, now - self.seconds)
        self.times, self.poses, self.points = self.times[faded:], self.poses[faded:], self.points[faded:]


class Ink:
    """Where the tip has been with the pen down."""

    def __init__(self, arm: Arm) -> None:
        self.arm = arm
        self._rows = np.empty((0, 2 + arm.dimensions))  # tick, whether a stroke starts here, point
        self.count = 0
        self.edition = 0  # changes when rows go, so that a picture of them must start afresh
        self.lifted = True

    def keep(self, other: "Ink | None" = None, before_tick: int = 0) -> None:
        """Hold only what `other` had drawn by then; by default, nothing."""
        rows = (other or self)._rows[: (other or self).count]
        self._rows = rows[rows[:, 0] < before_tick]
        self.count, self.edition = len(self._rows), self.edition + 1
        self.lifted = not self.count or before_tick - self._rows[-1, 0] > _INK_TICKS

    def __call__(self, samples: Samples) -> None:
        if not samples.pen.any():
            self.lifted = True
            return
        rows = np.arange(-samples.first % _INK_TICKS, len(samples.pen), _INK_TICKS)
        down = samples.pen[rows] > 0
        lifted = np.concatenate([[self.lifted], ~down])
        starts, self.lifted = lifted[:-1], bool(lifted[-1])
        kept = down & (starts | (np.abs(samples.signals.speeds[rows]).max(axis=1) > 1e-4))
        new = np.column_stack([samples.first + rows, starts, self.arm.tip(samples.signals.angles[rows])])[
            kept
        ]
        if self.count + len(new) > len(self._rows):
            self._make_room(len(new))
        self._rows[self.count : self.count + len(new)] = new
        self.count += len(new)

    def _make_room(self, more: int) -> None:
        rows = self._rows[: self.count]
        if self.count + more > MOST_INK:  # thin the strokes out, keeping their ends
            starts = rows[:, 1] > 0
            rows = rows[starts | np.roll(starts, -1) | (np.arange(len(rows)) % 2 == 0)][-3 * MOST_INK // 4 :]
            self.count, self.edition = len(rows), self.edition + 1
        room = max(more, min(self.count + 1024, MOST_INK - self.count))
        self._rows = np.concatenate([rows, np.empty((room, rows.shape[1]))])

    def since(self, count: int) -> tuple[Array, list[int]]:
        """The points added since there were `count`, joined on to those, and where new strokes start."""
        rows = self._rows[max(count - 1, 0) : self.count]
        return rows[:, 2:], np.flatnonzero(rows[:, 1]).tolist()
