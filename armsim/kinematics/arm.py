"""An arm: its geometry, and inverse kinematics by the solver that its shape allows."""

import math
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Point, Pose
from armsim.errors import InputError, Unreachable
from armsim.kinematics.geometry import Geometry
from armsim.kinematics.ik.multistart import Multistart
from armsim.kinematics.ik.protocol import ClosedFormSolver, IKSolver
from armsim.kinematics.ik.targets import AUTO, Aim, Elbow, Goal, Wrist, fixed_phi, is_bent, is_fixed, side_of
from armsim.kinematics.ik.turntable_shape import TurntableShape
from armsim.kinematics.limits import wrap

_POSTURES = 8  # that a search in space compares: all that most arms of six joints have
_FAR = 1.0  # rad from the present pose, past which the first solution found may not be the nearest


class Arm(Geometry):
    """What `PlanarArm` and `SpatialArm` share. `closed_form` is None where IK takes a search."""

    closed_form: ClosedFormSolver | None = None
    shape: TurntableShape | None = None

    def yaw(self, pose: Sequence[float]) -> float:
        """The direction that the turntable faces; with none, that of the tip."""
        if self.shape:
            return self.shape.yaw(pose)
        x, y = np.subtract(self.tip_point(pose)[:2], self.chain.base.translation[:2]).tolist()
        return math.atan2(y, x) if math.hypot(x, y) > self.tolerance else 0.0

    @cached_property
    def wrist(self) -> Wrist | None:
        """What can be chosen of the tool's orientation, with the tip held in its place."""
        if not self.takes_phi:
            return None
        if self.dimensions == 2 or self.closed_form:
            return "phi"
        if self.joint_count >= 6:
            return "rotation"
        spins = self.jacobian(self.search.starts[:4])[:, 3:5]
        return "phi" if np.abs(spins).max() > 1e-4 else "yaw"

    def lead(self, pose: Sequence[float]) -> Array:
        """What the wrist steers: the tool's direction, or if it only yaws, a level axis of the tip."""
        if self.wrist != "yaw":
            return self.direction(pose)
        axes = self.transform(pose)[:3, :3].T
        return np.asarray(axes[(np.abs(axes[:, 2]) < 0.9).argmax()])

    def held_phi(self, pose: Sequence[float]) -> float | None:
        """The φ to ask for, to get this pose again. None for an arm that cannot choose it."""
        if self.closed_form:
            return wrap(float(self.closed_form.phis(np.array(pose)))) if self.closed_form.takes_phi else None
        return self.phi(pose) if self.takes_phi else None

    def bend(self, pose: Sequence[float]) -> float:
        """The elbow's angle: positive is `down`. An arm that is solved by search has no one elbow."""
        return self.closed_form.bend(pose) if self.closed_form else 0.0

    def elbow(self, pose: Sequence[float]) -> Elbow:
        return side_of(self.bend(pose))

    def is_bent(self, pose: Sequence[float]) -> bool:
        """False when stretched or folded, where the two elbows meet."""
        return is_bent(self.bend(pose))

    @cached_property
    def search(self) -> Multistart:
        """The numerical solver, which every arm has."""
        return Multistart(self, self.bend)

    def formulas_for(self, aim: Aim) -> ClosedFormSolver | None:
        """None where this kind of target takes a search."""
        form = self.closed_form
        return (
            form
            if form and not isinstance(aim, tuple) and (form.takes_phi or fixed_phi(aim) is None)
            else None
        )

    def _solver_for(self, aim: Aim) -> IKSolver:
        return self.formulas_for(aim) or self.search

    def _polish(self, point: Point, aim: Aim, pose: Pose) -> Pose:
        return self.search.polish(point, aim, pose)

    def check_aim(self, aim: Aim) -> None:
        """Raise InputError for an orientation that this arm cannot choose."""
        if isinstance(aim, tuple) and self.dimensions == 2:
            raise InputError("a planar arm has no roll, pitch and yaw to choose. Give φ, or leave them out.")
        if fixed_phi(aim) is not None and not self.takes_phi:
            least = "three links" if self.dimensions == 2 else "four joints"
            raise InputError(
                f"only an arm of {least} or more can choose φ as well as its tip's place. Leave φ out."
            )

    def solutions(
        self, point: Point, phi: Aim, near: Pose, elbow: Elbow | None = None, most: int = 1
    ) -> list[Pose]:
        """Allowed postures that reach `point`, on the turns nearest to `near`: all, or by search up to
        `most`.
        """
        self.check_aim(phi)
        return self._solver_for(phi).solutions(point, phi, near, elbow, most)

    def fallback(self, point: Point, phi: Aim, near: Pose, elbow: Elbow | None = None) -> Goal:
        """The nearest pose to a target that has no solution, and the reason. The place comes before φ."""
        return self._solver_for(phi).fallback(point, phi, near, elbow)

    def nearest(self, point: Point, phi: Aim, near: Pose) -> Goal:
        """As `fallback`, but where only φ is at fault, φ is kept and the tip gives way."""
        goal, held = self.fallback(point, phi, near), None
        if math.dist(self.tip_point(goal.pose), point) <= self.tolerance and is_fixed(phi):
            held = self._solver_for(phi).nearest_at(point, phi, near)
        return goal._replace(pose=held or goal.pose)

    def solve(self, point: Point, near: Pose, phi: Aim = None, elbow: Elbow | None = None) -> Goal:
        """Where a move from `near` towards `point` ends."""
        found = self.solutions(point, phi, near, elbow, most=6 if self.dimensions == 2 else _POSTURES)
        if not found:
            return self.fallback(point, phi, near, elbow)
        # Rounded, so that an exact tie does not hang on the last bit.
        return Goal(min(found, key=lambda pose: round(self.distance(pose, near), 9)))

    def steer(self, point: Point, near: Pose, phi: Aim, elbow: Elbow | None) -> Goal:
        """As `solve`, but never with a jump to another branch, so that a drag is continuous."""
        if not self.formulas_for(phi):
            return self.search.steer(point, phi, near)
        # An elbow that is in line may bend either way, if the limits rule out the way it last bent.
        if (
            not self.is_bent(near)
            and not self.solutions(point, phi, near, elbow)
            and self.solutions(point, phi, near)
        ):
            elbow = None
        return self.solve(point, near, phi, elbow)

    def _ik(self, coordinates: tuple[Any, ...], aim: Any, near: Sequence[float] | None) -> list[Pose]:
        angles = (
            () if aim is None or isinstance(aim, tuple) or (isinstance(aim, str) and aim == AUTO) else (aim,)
        )
        numbers = [_number(value) for value in (*coordinates, *angles)]
        point, aim = tuple(numbers[: self.dimensions]), numbers[-1] if angles else aim
        if not all(abs(value) < 1e100 for value in numbers):
            raise InputError(f"the target {point} and its φ must be finite numbers.")
        start = self.zero_pose if near is None else tuple(self._angles(near).ravel().tolist())
        if len(start) != self.joint_count or not all(map(math.isfinite, start)):
            raise InputError(f"the present pose {start} must be one finite number for each joint.")
        if near is None and aim != AUTO and not self.formulas_for(aim):  # there is no pose or φ to keep to
            self.check_aim(aim)
            found = self.search.find(point, aim, start, from_near=False)
        else:
            found = self.solutions(point, aim, start)
            searched = self.dimensions == 3 and not self.formulas_for(aim)
            if searched and found and self.distance(found[0], start) > _FAR:
                found = self.solutions(point, aim, start, most=_POSTURES)[:1] or found
        if not found:
            pose, problem = self.nearest(point, aim, start)
            raise Unreachable(problem or "out of reach", self.tip_point(pose), pose)
        return found

    def ik_batch(self, targets: ArrayLike) -> Array:
        """(N, dimensions) targets, with φ after them if it can be chosen -> (N, branches, n), NaN for none.

        In the plane the branches are elbow down and up; on a turntable, those two facing and then reaching
        back. Where they meet, they hold the same posture. An arm that is solved by search has one.
        """
        try:
            array, size = np.asarray(targets, dtype=float), self.dimensions
        except (TypeError, ValueError):
            raise InputError("the targets must be a table of numbers, with one row for each.") from None
        widths = (size, size + 1) if self.takes_phi else (size,)
        if array.ndim != 2 or array.shape[1] not in widths:
            shapes = " or ".join(f"(N, {width})" for width in widths)
            raise InputError(f"the targets have shape {array.shape}, but this arm takes {shapes}.")
        with np.errstate(invalid="ignore", over="ignore"):
            solver = self._solver_for(0.0 if array.shape[1] > size else None)
            return solver.batch(array, self.zero_pose)


def _number(value: Any) -> float:
    if isinstance(value, float | Real) or (isinstance(value, np.ndarray) and value.shape == ()):
        return float(value)
    if isinstance(value, list | tuple | np.ndarray):
        raise InputError("ik takes one target, as plain numbers. For an array of targets, use ik_batch.")
    raise InputError(f'{value!r} is not a number. Give numbers for the target, and a number or "auto" for φ.')
