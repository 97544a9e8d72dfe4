"""The closed form of a planar arm of one, two or three links, with its reasons."""

import math
from collections.abc import Sequence

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.ik.planar_batch import planar_batch
from armsim.kinematics.ik.planar_chain import PlanarChain, has_elbow
from armsim.kinematics.ik.reasons import distance_reason, elbow_reason, limit_reason, phi_reason
from armsim.kinematics.ik.targets import OTHER_ELBOW, Aim, Elbow, Goal, fixed_phi
from armsim.kinematics.limits import wrap
from armsim.units import Unit


class PlanarSolver:
    """The `ClosedFormSolver` of a planar arm. `protocol` describes its methods."""

    def __init__(self, plane: PlanarChain, unit: Unit) -> None:
        self.plane, self.unit, self.takes_phi = plane, unit, len(plane.lengths) == 3

    def solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None, most: int = 1) -> list[Pose]:
        return self.plane.solutions(point[0], point[1], aim, near, elbow)

    def nearest_at(self, point: Point, aim: Aim, near: Pose) -> Pose | None:
        miss, pose = self.plane.nearest(point[0], point[1], near, None, fixed_phi(aim))
        return pose if miss < math.inf else None

    def batch(self, targets: Array, near: Pose) -> Array:
        return planar_batch(self.plane, targets)

    def phis(self, poses: Array) -> Array:
        return np.asarray(poses.sum(axis=-1))

    def bend(self, pose: Sequence[float]) -> float:
        return pose[1] if len(self.plane.lengths) > 1 else 0.0

    def fallback(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> Goal:
        (x, y), phi, solver, limits = point, fixed_phi(aim), self.plane, self.plane.limits
        turned = near if phi is None else (near[0], near[1], near[2] + wrap(phi - sum(near)))
        at_any_phi = solver.solutions(x, y, None, turned, elbow)
        if at_any_phi:
            pose = min(at_any_phi, key=lambda pose: math.dist(pose, near))
        else:
            pose = solver.nearest(x, y, turned, elbow)[1]
        pose = limits.fit(pose, near) or pose
        if reason := distance_reason(
            math.hypot(x, y), solver.inner, solver.outer, solver.tolerance, self.unit, "base"
        ):
            return Goal(pose, reason)
        blame = None
        if phi is not None or not self.takes_phi:
            postures, miss = solver.postures(x, y, phi, near)
            postures = [q for q in postures if has_elbow(q, elbow)] or postures
            blame = limits.blame(postures) if miss <= solver.tolerance else None
        if elbow and solver.solutions(x, y, phi, near, OTHER_ELBOW[elbow]):
            return Goal(pose, elbow_reason(elbow, blame or limits.touching(pose)))
        if phi is not None and at_any_phi:
            return Goal(pose, phi_reason(phi, wrap(sum(pose)), blame))
        return Goal(pose, limit_reason(blame or limits.touching(pose)))
