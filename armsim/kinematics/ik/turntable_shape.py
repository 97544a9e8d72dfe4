"""The shape of most hobby arms: two or three links in an upright plane, which a turntable turns."""

import math
from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import Chain

_NEARLY = 2e-5  # rad, and reaches: room for a π that was rounded to 3.1416


class TurntableShape(NamedTuple):
    """In the arm's upright plane, reach runs outwards from the base's axis and height along z.

    The turntable faces signs[0] × (q[0] + offsets[0]), and the angles in the plane follow likewise.
    Any joints after those turn the tool about the tip, and do not move it.
    """

    shoulder_reach: float
    shoulder_height: float
    lengths: tuple[float, ...]
    gripper: float  # stays level, so it only adds reach
    signs: tuple[float, ...]
    offsets: Pose
    axis: tuple[float, float] = (0.0, 0.0)  # where the turntable stands
    side: float = 0.0  # how far the tip is to the left of the plane
    tool: float | None = None  # its angle from the last link, if it stays in the plane
    exact: bool = True  # whether the chain has this shape to the last digit

    @property
    def upper(self) -> float:
        """The upper arm's length."""
        return self.lengths[0]

    @property
    def fore(self) -> float:
        """The forearm's length."""
        return self.lengths[1]

    @property
    def sign(self) -> float:
        """−1 if a positive shoulder angle lowers the arm."""
        return self.signs[1]

    def yaw(self, pose: Sequence[float]) -> float:
        """The direction that the turntable faces."""
        return self.signs[0] * (pose[0] + self.offsets[0])

    def to_plane(self, pose: Sequence[float]) -> Pose:
        """The shoulder's angle above the horizontal, and each later bend."""
        return tuple(self.signs[j] * (pose[j] + self.offsets[j]) for j in range(1, len(self.signs)))

    def from_plane(self, yaw: float, plane: Sequence[float], near: Sequence[float] = ()) -> Pose:
        """`near` gives the joints that do not move the tip."""
        angles = zip((yaw, *plane), self.signs, self.offsets, strict=True)
        return (*(sign * angle - offset for angle, sign, offset in angles), *near[len(self.signs) :])

    def seen(self, point: Point, yaw: float) -> tuple[float, float]:
        """A point's reach along the plane that faces `yaw`, and how far the tip would pass it by."""
        x, y, c, s = point[0] - self.axis[0], point[1] - self.axis[1], math.cos(yaw), math.sin(yaw)
        return x * c + y * s, y * c - x * s - self.side

    def is_facing(self, tip: Point, pose: Sequence[float]) -> bool:
        """False when the arm reaches back over its base."""
        return self.seen(tip, self.yaw(pose))[0] > -1e-9 * sum(self.lengths)

    def wrist(self, point: Point, yaw: float) -> tuple[float, float]:
        """Where the last link must end, seen from the shoulder in the plane that faces `yaw`."""
        return self.seen(point, yaw)[0] - self.shoulder_reach - self.gripper, point[2] - self.shoulder_height

    def yaws(self, point: Point) -> list[float]:
        """Facing the point, then reaching back to it."""
        x, y = point[0] - self.axis[0], point[1] - self.axis[1]
        aside = math.atan2(self.side, math.sqrt(max(x * x + y * y - self.side**2, 0.0)))
        return [math.atan2(y, x) - aside, math.atan2(y, x) + pi + aside]


def turntable_shape(
    chain: Chain, tool: v.Vector, forwards: v.Vector, gripper: float = 0.0
) -> TurntableShape | None:
    """The chain's shape, if it has this one. With all joints at 0, it faces about `forwards`."""
    count = len(chain.driven)
    if count < 3 or len(chain.path) != count + bool(gripper) or any(joint.slides for joint in chain.joints):
        return None
    frames = chains.joint_frames(chain, (0.0,) * count)
    axes = np.array([v.rotate(frames[index].rotation, chain.joints[index].axis) for index in chain.driven])
    places: Array = np.array(chains.skeleton(chain, frames))[: count + 1]
    size = float(np.linalg.norm(np.diff(places, axis=0), axis=1).sum())
    moment_arms = np.linalg.norm(np.cross(axes, places[-1] - places[:-1]), axis=1)
    links = next((last for last in range(count - 1, 0, -1) if moment_arms[last] > _NEARLY * size), 0)
    if links not in (2, 3) or abs(axes[1, 2]) > _NEARLY:
        return None
    outwards = np.cross(v.Z, axes[1])
    outwards /= math.copysign(float(np.linalg.norm(outwards)), outwards @ forwards)
    left = np.cross(v.Z, outwards)
    faults: list[float] = [
        math.hypot(*axes[0, :2]),
        *np.linalg.norm(np.cross(axes[1 : links + 1], left), axis=1),
    ]
    faults += list(moment_arms[links + 1 :] / size)
    ends = np.vstack([places[1 : links + 1], places[-1]]) - [*places[0, :2], 0.0]
    spots = ends @ outwards + 1j * ends[:, 2]
    rods = np.diff(spots)
    if max(faults) > _NEARLY or np.abs(rods).min() <= _NEARLY * size:
        return None
    signs = np.sign([axes[0, 2], *(-axes[1 : links + 1] @ left)])
    angles = [math.atan2(outwards[1], outwards[0]), *np.angle(rods / [1, *rods[:-1]])]
    pointing = np.array(v.rotate(chains.tip_frame(chain, frames).rotation, tool))
    strays: list[float] = [
        abs(pointing @ left),
        *np.linalg.norm(np.cross(axes[links + 1 :], pointing), axis=1),
    ]
    in_plane = links == 3 and bool(max(strays) <= _NEARLY)
    return TurntableShape(
        _clean(spots[0].real, size),
        _clean(spots[0].imag, size),
        tuple(np.abs(rods).tolist()),
        gripper,
        tuple(signs.tolist()),
        tuple(_clean(angle, 1.0) for angle in signs * angles),
        (_clean(places[0, 0], size), _clean(places[0, 1], size)),
        _clean(ends[-1] @ left, size),
        _clean(np.angle(complex(pointing @ outwards, pointing[2]) / rods[-1]), 1.0) if in_plane else None,
        bool(np.less(np.array(faults + (strays if in_plane else [])), 1e-12).all()),
    )


def _clean(value: float | np.floating, size: float) -> float:
    return float(value) if abs(float(value)) > 1e-14 * size else 0.0
