"""Forward kinematics of one arm, unrolled on first use, for one pose or an array of them."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from armsim.arrays import Array, Point
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import Chain
from armsim.kinematics.joints import Joints
from armsim.kinematics.limits import wrap
from armsim.unroll import Scalar, Unrolled


class Geometry(Joints):
    """Forward kinematics and the Jacobian. `q` is one pose or (..., n) of them; `pose` is just one."""

    dimensions: int
    takes_phi = False  # whether the tool's direction can be chosen as well as the tip's place
    _ends_locked = False  # whether the last joint's limits leave it no travel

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
        """(..., n) -> (..., dimensions): the tip's place."""
        return self._tip(self._angles(q))

    def tip_point(self, pose: Sequence[float]) -> Point:
        """As `tip`, for one pose, as a tuple."""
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
            return [value for frame in (chain.base, *links) for value in frame.flat()]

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
        if self._ends_locked and not any(line):  # a DH row that stands for the tool, and is no wrist
            last = self.chain.joints[self.chain.last].moved((0.0,) * len(self.chain.driven))
            line = v.rotate(v.transposed(last.rotation), last.translation)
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
        """The tip's orientation, as the rows of a 3×3 matrix."""
        return tuple(map(tuple, self.transform(pose)[:3, :3].tolist()))

    def phi(self, pose: Sequence[float]) -> float:
        """The tool's direction in the plane; in space, its angle above the horizontal."""
        if self.dimensions == 2:
            return wrap(sum(pose))
        x, y, z = self.direction(pose).tolist()
        return math.atan2(z, math.hypot(x, y))
