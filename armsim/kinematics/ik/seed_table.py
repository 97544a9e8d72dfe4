"""Starting poses for a whole-pose search, looked up by nearest neighbour.

The first joint turns the whole arm about one fixed axis, and the last turns only the tip. So both follow
from the target in closed form, and the table need only cover the joints between them. That leaves its
poses far closer together than as many that are spread over every joint.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.geometry import Geometry
from armsim.kinematics.limits import wrap
from armsim.unroll import Scalar, Unrolled, atan2, sqrt

_SIZE = 2000
_LOOKUPS = 12
_TURNING = 0.3  # reaches that a radian of the last axis's direction counts as
_KEY = 5  # numbers that neither of the two joints changes


def has_seed_table(arm: Geometry) -> bool:
    """It takes a plain chain in space, whose first and last joints turn."""
    plain = len(arm.chain.joints) == arm.joint_count > 2 and arm.limits.apart
    return plain and arm.dimensions == 3 and not (arm.sliding[0] or arm.sliding[-1])


def _frame_on(axis: v.Vector) -> v.Matrix:
    """Three square directions, as rows, of which `axis` is the last."""
    x = np.cross(np.eye(3)[np.abs(axis).argmin()], axis)
    x /= np.linalg.norm(x)
    return tuple(x.tolist()), tuple(np.cross(axis, x).tolist()), axis


class SeedTable:
    """Seeded random poses, each filed under where its last joint's axis lies, seen from its first."""

    def __init__(self, arm: Geometry) -> None:
        chain, self._spans = arm.chain, (arm.spans[0], arm.spans[-1])
        first = chains.joint_frames(chain, arm.zero_pose)[0]
        base = _frame_on(v.rotate(first.rotation, chain.joints[0].axis))
        to_tip = v.transposed(chain.tip.rotation)
        hand = [v.rotate(to_tip, axis) for axis in _frame_on(chain.joints[-1].axis)]
        wrist = v.scale(v.rotate(to_tip, chain.tip.translation), -1.0)

        def describe(target: list[Scalar]) -> list[Scalar]:
            """The key; the wrist's bearing; and the two axes that the last joint turns."""
            tip = v.Transform((tuple(target[3:6]), tuple(target[6:9]), tuple(target[9:])), tuple(target[:3]))
            x, y, z = v.rotate(base, v.subtract(tip.place(wrist), first.translation))
            radius = sqrt(x * x + y * y + 1e-24)
            c, s = x / radius, y / radius
            facing = ((c, s, 0.0), (-s, c, 0.0), v.Z)
            across, up, along = (v.rotate(facing, v.rotate(base, v.rotate(tip.rotation, a))) for a in hand)
            return [radius / arm.reach, z / arm.reach, *v.scale(along, _TURNING), atan2(y, x), *across, *up]

        unrolled = Unrolled(describe, [12])
        self._describe = unrolled.for_floats()
        lows, highs = np.transpose(arm.spans)
        poses = np.random.default_rng(0).uniform(lows, highs, (2 * _SIZE, arm.joint_count))
        # From beside a singular pose a descent is slow, so the less manipulable half is dropped.
        jacobians = arm.jacobian(poses)
        wide = jacobians if arm.joint_count >= 6 else jacobians.swapaxes(1, 2)
        poses = poses[np.linalg.det(wide @ wide.swapaxes(1, 2)).argsort()[_SIZE:]]
        frames = arm.transform(poses)
        rows = unrolled.for_arrays()(np.hstack([frames[:, :3, 3], frames[:, :3, :3].reshape(-1, 9)]))
        keys = rows[:, :_KEY]
        # With a 1 after the target's key, one product ranks them by distance.
        self._keys = np.vstack([keys.T, -(keys**2).sum(axis=1) / 2]).astype(np.float32)
        self._poses, self._rest = poses.tolist(), rows[:, _KEY:].tolist()

    def seeds(self, target: Sequence[float]) -> Iterator[list[float]]:
        """Poses whose tips are near a place and a rotation, the nearest first."""
        described = self._describe(*target)
        bearing, ax, ay, az, ux, uy, uz = described[_KEY:]
        nearness = np.array((*described[:_KEY], 1.0), np.float32).dot(self._keys)
        (first_low, first_high), (last_low, last_high) = self._spans
        for _ in range(_LOOKUPS):
            index = nearness.argmax()
            nearness[index] = -math.inf
            (first, *middle, last), (its, bx, by, bz, vx, vy, vz) = self._poses[index], self._rest[index]
            sine = ax * vx + ay * vy + az * vz - ux * bx - uy * by - uz * bz
            cosine = ax * bx + ay * by + az * bz + ux * vx + uy * vy + uz * vz
            first = _on_span(first + bearing - its, first_low, first_high)
            last = _on_span(last + math.atan2(sine, cosine), last_low, last_high)
            if first_low <= first <= first_high and last_low <= last <= last_high:
                yield [first, *middle, last]


def _on_span(angle: float, low: float, high: float) -> float:
    middle = (low + high) / 2
    return middle + wrap(angle - middle)
