"""The poses and targets that a user's `fk` and `ik` are tried at, the simplest first."""

import math
from itertools import product

import numpy as np

from armsim.analysis.marking import Target, is_singular, target_of
from armsim.arrays import Pose
from armsim.kinematics.arm import Arm
from armsim.usercode.kinematics import ik_takes_phi

_RANDOM, _ON_RIM = 40, 48  # poses. On the rim, rounding passes 1 at only some of them.
OUT_OF_REACH, HOLE, RIM = "out of reach", "in the hole", "on the rim"


def random_poses(arm: Arm) -> list[Pose]:
    """Within the limits, and the same each time. No two formulas agree at these by chance."""
    low, high = np.transpose(arm.spans)
    poses = np.random.default_rng(0).uniform(low, high, (50 * _RANDOM, arm.joint_count))
    allowed = poses[arm.limits.allows(poses)]
    return [arm.limits.clamp(pose) for pose in (allowed if len(allowed) else poses)[:_RANDOM].tolist()]


def trial_poses(arm: Arm) -> list[Pose]:
    """All zeros, each joint alone at round angles, and then any. Each is brought within the limits."""
    alone = [
        math.radians(angle) * arm.levers * axis
        for angle in (90, -90, 180, 45, -135)
        for axis in np.eye(arm.joint_count)
    ]
    return list(dict.fromkeys([*map(arm.limits.clamp, [arm.zero_pose, *alone]), *random_poses(arm)]))


def elbow_joint(arm: Arm) -> int | None:
    """The joint whose angle the law of cosines gives, if there is one."""
    return arm.dimensions - 1 if arm.closed_form and arm.joint_count >= arm.dimensions else None


def _rim_poses(arm: Arm) -> list[Pose]:
    """Stretched out and folded up, where the limits allow it."""
    if (elbow := elbow_joint(arm)) is None:
        return []
    poses = []
    for base, bend, sign in product(random_poses(arm), (0.0, math.pi), (1, -1)):
        pose = (*base[:elbow], base[elbow] + sign * (bend - arm.bend(base)), *base[elbow + 1 :])
        if not arm.is_bent(pose) and (fitted := arm.limits.fit(pose, base)):
            poses.append(fitted)
    return list(dict.fromkeys(poses))[: 2 * _ON_RIM]


def _hole_radius(arm: Arm) -> float:
    """Of a planar arm with no limits."""
    lengths = np.linalg.norm(np.diff(arm.points(arm.zero_pose), axis=0), axis=1)
    return max(2 * float(lengths.max()) - arm.reach, 0.0) if arm.dimensions == 2 else 0.0


def _round_targets(arm: Arm) -> list[Target]:
    """A grid of round numbers, and points just outside the rim and just inside the hole."""
    most = arm.reach / (3 if arm.dimensions == 2 else 2)
    decade = 10.0 ** math.floor(math.log10(most))
    step = max((size for size in (decade, 2 * decade, 5 * decade) if size <= most), default=decade)
    count = min(math.ceil(arm.reach / step), 7 - arm.dimensions)
    points = step * np.array(list(product(range(-count, count + 1), repeat=arm.dimensions)))
    axes = np.vstack([np.eye(arm.dimensions), -np.eye(arm.dimensions)])
    if not arm.closed_form and arm.dimensions == 3:  # a search is slow to find that there is no answer
        points = 2 * step * count * axes
    radii = (1.02 * arm.reach, 2 * arm.reach, 0.98 * _hole_radius(arm))
    points = np.vstack([points, *(radius * axes for radius in radii)]) + arm.points(arm.zero_pose)[0]
    phis = (0.0, math.pi / 2) if ik_takes_phi(arm) else (None,)
    return [Target(_tidy(point), phi) for point in points.tolist() for phi in phis]


def _tidy(values: Pose) -> Pose:
    return tuple(round(value, 12) + 0.0 for value in values)


def trial_targets(arm: Arm) -> dict[Target, list[Pose]]:
    """Each with its right answers: none if it is out of reach."""
    known = {target_of(arm, pose): pose for pose in (*random_poses(arm), *_rim_poses(arm))}
    for pose in trial_poses(arm):
        if (target := target_of(arm, pose)) not in known:
            known[target._replace(point=_tidy(target.point))] = pose
    targets = {
        target: (arm.solutions(*target, pose) if arm.closed_form else []) or [pose]
        for target, pose in known.items()
    }
    for target in _round_targets(arm):
        targets[target] = targets.get(target) or arm.solutions(*target, arm.zero_pose)

    def complexity(target: Target) -> tuple[int, int, float]:
        digits = sum(len(repr(abs(value))) for value in (*target.point, target.phi or 0.0))
        return digits, sum(value < 0 for value in target.point), math.hypot(*target.point)

    return {target: targets[target] for target in sorted(targets, key=complexity)}


def region(arm: Arm, target: Target, right: list[Pose]) -> str:
    """Where a target lies, in words."""
    x, y = target.point[:2]
    if not right:
        return HOLE if math.hypot(x, y) < _hole_radius(arm) else OUT_OF_REACH
    if all(is_singular(arm, pose) for pose in right):
        return RIM if not any(map(arm.is_bent, right)) and arm.closed_form else "at a singular pose"
    if x == 0 or y == 0:
        return "on the axes"
    return f"in quadrant {(1 if x > 0 else 2) if y > 0 else (4 if x > 0 else 3)}"
