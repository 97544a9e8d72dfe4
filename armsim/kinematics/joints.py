"""The joints of a chain that are driven: their limits, servos and units."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Pose, Shared
from armsim.errors import InputError, suggestion
from armsim.kinematics.chain import Chain
from armsim.kinematics.limits import Limits, joint_bounds, wrap
from armsim.kinematics.servos import Heading, Servo, ServoMap
from armsim.units import UNITS, angle_text, number

REACHED = 1e-4  # a target this close to the workspace, as a share of the reach, counts as reached
ENDLESS = 99.0  # m. A slide's limit from here on, such as 999999, stands for none.
Ranges = Sequence[Sequence[float] | None] | None


def _slide_span(low: float, high: float, size: float) -> tuple[float, float]:
    """A slide's range, with an end that is as good as missing brought in to `size` from zero."""
    if low <= -ENDLESS:
        low = min(high, 0.0) - size
    return low, max(low, 0.0) + size if high >= ENDLESS else high


class Joints(Shared):
    """An arm's joint space: its limits, its metric, and how its values are shown."""

    def __init__(
        self,
        chain: Chain,
        reach: float,
        headings: Sequence[Heading],
        limits: Ranges,
        servos: Sequence[Servo | None] | None,
        unit: str,
    ) -> None:
        if unit not in UNITS:
            raise InputError(f"{unit!r} is not a unit. {suggestion(unit, UNITS)}")
        self.chain, self.unit = chain, UNITS[unit]
        self.joint_count = count = len(chain.driven)
        self.joint_names = [chain.joints[index].name for index in chain.driven]
        self.sliding = tuple(chain.joints[index].slides for index in chain.driven)
        self.servos = ServoMap(servos or [None] * count, headings)
        bounds = joint_bounds(limits, [self.unit if slides else None for slides in self.sliding])
        self.limits = Limits(count, bounds + self.servos.bounds, self.sliding)
        self.zero_pose: Pose = (0.0,) * count
        # Finite ranges to look in: one turn, or for an endless slide, the arm's own size each way.
        turn = (-math.pi, math.pi)
        self.spans = tuple(
            _slide_span(low, high, reach or 1.0) if slides else (low, high) if high - low < math.tau else turn
            for (low, high), slides in zip(self.limits.ranges, self.sliding, strict=True)
        )
        travel = sum(
            max(map(abs, span)) for span, slides in zip(self.spans, self.sliding, strict=True) if slides
        )
        self.reach = reach + travel or self.unit.metres
        self.tolerance = REACHED * self.reach
        # What a radian is worth at each joint, so that one threshold serves those that slide too.
        self.levers = np.array([self.reach if slides else 1.0 for slides in self.sliding])
        self.scales = np.array([self.unit.metres if slides else math.pi / 180 for slides in self.sliding])

    def _angles(self, q: ArrayLike) -> Array:
        try:
            angles = np.asarray(q, dtype=float)
        except (TypeError, ValueError):
            raise InputError(
                f"{q!r} is not a pose. Give {self.joint_count} numbers, one for each joint."
            ) from None
        if angles.shape[-1:] != (self.joint_count,):
            if angles.ndim == 0 and self.joint_count == 1:
                return angles[None]
            raise InputError(
                f"this arm has {self.joint_count} joints, but the angles have shape {angles.shape}."
            )
        return angles

    def principal(self, pose: Pose) -> Pose:
        """The same posture, with each joint that turns freely between −180° and 180°."""
        return tuple(
            value if slides or math.isfinite(high - low) else wrap(value)
            for value, (low, high), slides in zip(pose, self.limits.ranges, self.sliding, strict=True)
        )

    def distance(self, pose: Sequence[float], other: Sequence[float]) -> float:
        """Euclidean, in radians. A slide counts in reaches."""
        return math.hypot(
            *((a - b) / lever for a, b, lever in zip(pose, other, self.levers.tolist(), strict=True))
        )

    def shown(self, values: ArrayLike) -> Array:
        """(..., n) joint values in degrees, or where they slide, in the arm's unit."""
        return np.where(self.sliding, np.divide(values, self.unit.metres), np.degrees(values))

    def joint_unit(self, joint: int) -> str:
        return self.unit.name if self.sliding[joint] else "°"

    def effort_unit(self, joint: int) -> str:
        return "N" if self.sliding[joint] else "N·m"

    @property
    def sliding_note(self) -> str:
        """For a table that is headed in degrees and N·m."""
        slides = ", ".join(str(joint) for joint, slides in enumerate(self.sliding, 1) if slides)
        return slides and f"Joint {slides} slides: read {self.unit.name} for °, and N for N·m."

    def joint_text(self, joint: int, value: float, places: int = 2) -> str:
        if self.sliding[joint]:
            return f"{number(value / self.unit.metres, self.unit.places + places - 1)} {self.unit.name}"
        return angle_text(value, places)

    def pose_text(self, pose: Sequence[float], places: int = 2) -> str:
        return ", ".join(self.joint_text(joint, value, places) for joint, value in enumerate(pose))
