"""An arm: a chain, its limits and servos, and the solver that its shape allows."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Point, Pose, Shared
from armsim.errors import InputError, Unreachable, suggestion
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.aims import AUTO, Aim, Elbow, Goal, fixed_phi
from armsim.kinematics.chain import Chain
from armsim.kinematics.limits import Limits, joint_bounds, wrap
from armsim.kinematics.search import Search
from armsim.kinematics.servos import Heading, Servo, ServoMap
from armsim.kinematics.solver import PlanarSolver
from armsim.kinematics.turntable import TurntableShape
from armsim.units import UNITS, angle_text, number
from armsim.unroll import Scalar, Unrolled

REACHED = 1e-4  # a target this close to the workspace, as a share of the reach, counts as reached
Ranges = Sequence[Sequence[float] | None] | None


class ClosedForm(Protocol):
    """Every branch of a shape that has formulas, and the reason when there is none."""

    plane: PlanarSolver
    takes_phi: bool

    def solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> list[Pose]: ...

    def fallback(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> Goal: ...

    def nearest_at(self, point: Point, phi: float, near: Pose) -> Pose | None: ...

    def batch(self, targets: Array, near: Pose) -> Array: ...

    def phis(self, poses: Array) -> Array: ...

    def bend(self, pose: Sequence[float]) -> float: ...


class Arm(Shared):
    dimensions: int
    takes_phi = False  # whether the tool's direction can be chosen as well as the tip's place
    closed_form: ClosedForm | None = None
    shape: TurntableShape | None = None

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
        wide = [(reach or 1.0) if slides else math.pi for slides in self.sliding]
        self.spans = tuple(
            (low, high) if high - low < (math.inf if slides else math.tau) else (-size, size)
            for (low, high), size, slides in zip(self.limits.ranges, wide, self.sliding, strict=True)
        )
        travel = sum(
            max(map(abs, span)) for span, slides in zip(self.spans, self.sliding, strict=True) if slides
        )
        self.reach = reach + travel or self.unit.metres
        self.tolerance = REACHED * self.reach
        # What a radian is worth at each joint, so that one threshold serves those that slide too.
        self.levers = np.array([self.reach if slides else 1.0 for slides in self.sliding])
        self.scales = np.array([self.unit.metres if slides else math.pi / 180 for slides in self.sliding])

    def unrolled(
        self, read: Callable[[Chain, list[v.Transform]], Sequence[Scalar]]
    ) -> Callable[[Array], Array]:
        """A function of (..., n) poses, for what `read` takes from the joints' frames."""
        return Unrolled(
            lambda q: read(self.chain, chains.joint_frames(self.chain, q)), [self.joint_count]
        ).for_arrays()

    @cached_property
    def _points(self) -> Callable[[Array], Array]:
        return self.unrolled(
            lambda *at: [x for point in chains.skeleton(*at) for x in point[: self.dimensions]]
        )

    @cached_property
    def _tip(self) -> Callable[[Array], Array]:
        return self.unrolled(lambda *at: chains.skeleton(*at)[-1][: self.dimensions])

    @cached_property
    def _transform(self) -> Callable[[Array], Array]:
        return self.unrolled(lambda *at: chains.tip_frame(*at).flat())

    @cached_property
    def _joint_frames(self) -> Callable[[Array], Array]:
        return self.unrolled(lambda _, frames: [value for frame in frames for value in frame.flat()])

    @cached_property
    def _jacobian(self) -> Callable[[Array], Array]:
        rows = range(6) if self.dimensions == 3 else (0, 1, 5)
        return self.unrolled(
            lambda *at: [
                column[row] for columns in [chains.jacobian(*at)] for row in rows for column in columns
            ]
        )

    def _table(self, function: Callable[[Array], Array], q: ArrayLike, *shape: int) -> Array:
        flat = function(self._angles(q))
        return flat.reshape(*flat.shape[:-1], flat.shape[-1] // math.prod(shape), *shape)

    def points(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., k, dimensions): each joint from the base on, and the tip."""
        return self._table(self._points, q, self.dimensions)

    def tip(self, q: ArrayLike) -> Array:
        return self._tip(self._angles(q))

    def tip_point(self, pose: Sequence[float]) -> Point:
        return tuple(self.tip(pose).tolist())

    def transform(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., 4, 4): the tip's frame."""
        return self._table(self._transform, q, 4)

    def joint_frames(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., joints + 1, 4, 4): the frame of each joint of the chain, and last the
        ground's.
        """
        return self._table(self._joint_frames, q, 4, 4)

    @cached_property
    def _frames(self) -> Callable[[Array], Array]:
        def read(chain: Chain, frames: list[v.Transform]) -> list[float]:
            links = [frames[index].then(chain.joints[index].link) for index in chain.driven]
            return [value for frame in (v.IDENTITY, *links) for value in frame.flat()]

        return self.unrolled(read)

    def frames(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., n + 1, 4, 4): the base's frame, then each link's."""
        return self._table(self._frames, q, 4, 4)

    def jacobian(self, q: ArrayLike) -> Array:
        """(..., n) -> (..., m, n): the tip's velocity, then its rate of turning. m is 3 in the plane,
        else 6.
        """
        return self._table(self._jacobian, q, self.joint_count)

    @cached_property
    def rods(self) -> tuple[v.Vector, ...]:
        """For each joint of the chain, the way to the next one or to the tip, in its own frame."""
        chain = self.chain
        ends = {chain.joints[index].parent: chain.joints[index].origin.translation for index in chain.path}
        ends[chain.last] = chain.tip.translation
        return tuple(ends.get(index, v.ZERO) for index in range(len(chain.joints)))

    @cached_property
    def tool(self) -> v.Vector:
        """The axis of the tip's frame that the tool points along."""
        turn, line = self.chain.tip
        if math.hypot(*line) < 1e-6 * self.reach:
            # Along the last joint's axis, the way that leads on from the links before it.
            frames = chains.joint_frames(self.chain, (0.0,) * len(self.chain.driven))
            *before, tip = chains.skeleton(self.chain, frames)
            start = next((point for point in before[::-1] if math.dist(point, tip) > 1e-6 * self.reach), tip)
            line = self.chain.joints[self.chain.last].axis
            if (
                v.dot(v.rotate(frames[self.chain.last].rotation, line), v.subtract(tip, start))
                < -1e-3 * self.reach
            ):
                line = v.scale(line, -1.0)
        seen = v.rotate(v.transposed(turn), line)
        axis = max(range(3), key=lambda index: abs(seen[index]))
        return v.scale(v.UNTURNED[axis], math.copysign(1.0, seen[axis]))

    def direction(self, pose: Sequence[float]) -> Array:
        """Where the tool points."""
        return np.asarray(self.transform(pose)[: self.dimensions, :3] @ self.tool)

    def rotation(self, pose: Sequence[float]) -> v.Matrix:
        return tuple(map(tuple, self.transform(pose)[:3, :3].tolist()))

    def phi(self, pose: Sequence[float]) -> float:
        """The tool's direction in the plane; in space, its angle above the horizontal."""
        if self.dimensions == 2:
            return wrap(sum(pose))
        x, y, z = self.direction(pose).tolist()
        return math.atan2(z, math.hypot(x, y))

    def yaw(self, pose: Sequence[float]) -> float:
        """The direction that the turntable faces; with none, that of the tip."""
        if self.shape:
            return self.shape.yaw(pose)
        x, y, *_ = self.tip_point(pose)
        return math.atan2(y, x) if math.hypot(x, y) > self.tolerance else 0.0

    def held_phi(self, pose: Sequence[float]) -> float | None:
        """The φ to ask for, to get this pose again. None for an arm that cannot choose it."""
        if self.closed_form:
            return wrap(float(self.closed_form.phis(np.array(pose)))) if self.closed_form.takes_phi else None
        return self.phi(pose) if self.takes_phi else None

    def bend(self, pose: Sequence[float]) -> float:
        """The elbow's angle: positive is `down`. An arm that is solved by search has no one elbow."""
        return self.closed_form.bend(pose) if self.closed_form else 0.0

    def elbow(self, pose: Sequence[float]) -> Elbow:
        return "up" if math.sin(self.bend(pose)) < -1e-9 else "down"

    def is_bent(self, pose: Sequence[float]) -> bool:
        """False when stretched or folded, where the two elbows meet."""
        return abs(math.sin(self.bend(pose))) > 1e-6

    def principal(self, pose: Pose) -> Pose:
        """The same posture, with each joint that turns freely between −180° and 180°."""
        return tuple(
            value if slides or math.isfinite(high - low) else wrap(value)
            for value, (low, high), slides in zip(pose, self.limits.ranges, self.sliding, strict=True)
        )

    def distance(self, pose: Sequence[float], other: Sequence[float]) -> float:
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

    @cached_property
    def search(self) -> Search:
        return Search(self)

    def formulas_for(self, aim: Aim) -> ClosedForm | None:
        """None where this kind of target takes a search."""
        form = self.closed_form
        return (
            form
            if form and not isinstance(aim, tuple) and (form.takes_phi or fixed_phi(aim) is None)
            else None
        )

    def check_aim(self, aim: Aim) -> None:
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
        if form := self.formulas_for(phi):
            return form.solutions(point, phi, near, elbow)
        return self.search.solutions(point, phi, near, elbow, most)

    def fallback(self, point: Point, phi: Aim, near: Pose, elbow: Elbow | None = None) -> Goal:
        """The nearest pose to a target that has no solution, and the reason. The place comes before φ."""
        return (self.formulas_for(phi) or self.search).fallback(point, phi, near, elbow)

    def nearest(self, point: Point, phi: Aim, near: Pose) -> Goal:
        """As `fallback`, but where only φ is at fault, φ is kept and the tip gives way."""
        goal, held = self.fallback(point, phi, near), None
        if math.dist(self.tip_point(goal.pose), point) <= self.tolerance and phi is not None and phi != AUTO:
            form, angle = self.formulas_for(phi), fixed_phi(phi)
            held = (
                form.nearest_at(point, angle, near)
                if form and angle is not None
                else self.search.holding(point, phi, near)
            )
        return goal._replace(pose=held or goal.pose)

    def solve(self, point: Point, near: Pose, phi: Aim = None, elbow: Elbow | None = None) -> Goal:
        """Where a move from `near` towards `point` ends."""
        found = self.solutions(point, phi, near, elbow, most=6)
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
        numbers = [self._number(value) for value in (*coordinates, *angles)]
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
        if not found:
            pose, problem = self.nearest(point, aim, start)
            raise Unreachable(problem or "out of reach", self.tip_point(pose), pose)
        return found

    @staticmethod
    def _number(value: Any) -> float:
        if isinstance(value, float | Real) or (isinstance(value, np.ndarray) and value.shape == ()):
            return float(value)
        if isinstance(value, list | tuple | np.ndarray):
            raise InputError("ik takes one target, as plain numbers. For an array of targets, use ik_batch.")
        raise InputError(
            f'{value!r} is not a number. Give numbers for the target, and a number or "auto" for φ.'
        )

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
            solver = self.formulas_for(0.0 if array.shape[1] > size else None) or self.search
            return solver.batch(array, self.zero_pose)
