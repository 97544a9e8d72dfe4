"""The one model of an arm's geometry, and its forward kinematics.

Lengths, DH rows and a URDF are three ways to write a chain. q holds a value for each driven joint: radians
where it turns, metres where it slides. A joint that a linkage moves, such as the wrist of a level gripper,
is in the chain too, and follows from q.
"""

from collections.abc import Sequence
from typing import NamedTuple

from armsim.kinematics import vectors as v
from armsim.kinematics.vectors import IDENTITY, Transform, Vector
from armsim.unroll import Scalar

GROUND = -1
MOST_JOINTS = 12  # driven ones, in an arm that is simulated


class Joint(NamedTuple):
    """Its frame is `origin`, in the frame of its `parent`, turned about `axis` or slid along it."""

    name: str
    parent: int  # an earlier joint, or GROUND
    origin: Transform
    axis: Vector  # of length 1
    follows: tuple[tuple[int, float], ...]  # its value is offset + Σ factor × q[index]
    slides: bool = False
    offset: float = 0.0
    link: Transform = IDENTITY  # the frame that users know its link by, in its own

    def rate(self, rates: Sequence[Scalar]) -> Scalar:
        """Its speed, from the speeds of q; or its acceleration, from theirs."""
        return sum([factor * rates[index] for index, factor in self.follows], 0.0)

    def moved(self, q: Sequence[Scalar]) -> Transform:
        """Its frame in its parent's."""
        value = self.rate(q) + self.offset
        if self.slides:
            return self.origin.then(Transform(translation=v.scale(self.axis, value)))
        return self.origin.then(Transform(v.rotation_about(self.axis, value)))


class Chain(NamedTuple):
    """A kinematic tree, with each joint after its parent, and the frame of its tip."""

    joints: tuple[Joint, ...]
    driven: tuple[int, ...]  # the joint that each of q drives, base first
    last: int  # the joint that carries the tip
    tip: Transform  # in that joint's frame
    base: Transform = IDENTITY  # where it was mounted. The first joints' origins already include it.
    tool: Transform = IDENTITY  # what was put on its end. `tip` already includes it.

    @property
    def is_upright(self) -> bool:
        """Whether its base's z axis is the world's."""
        return bool(self.base.rotation[2][2] > 1 - 1e-9)

    @property
    def path(self) -> list[int]:
        """The joints from the base to the tip. Any others are side branches of a linkage."""
        found = [self.last]
        while self.joints[found[0]].parent != GROUND:
            found.insert(0, self.joints[found[0]].parent)
        return found


def mounted(chain: Chain, base: Transform, tool: Transform) -> Chain:
    """The chain with its base frame at `base`, and its tip moved on by `tool`."""
    joints = tuple(
        joint._replace(origin=base.then(joint.origin)) if joint.parent == GROUND else joint
        for joint in chain.joints
    )
    return chain._replace(
        joints=joints, tip=chain.tip.then(tool), base=base.then(chain.base), tool=chain.tool.then(tool)
    )


def unmounted(chain: Chain) -> Chain:
    """The inverse of `mounted`."""
    return mounted(chain, chain.base.inverse(), chain.tool.inverse())


def joint_frames(chain: Chain, q: Sequence[Scalar]) -> list[Transform]:
    """Each joint's frame in the world, and last the ground's, so that GROUND indexes it."""
    frames = [IDENTITY] * (len(chain.joints) + 1)
    for index, joint in enumerate(chain.joints):
        frames[index] = frames[joint.parent].then(joint.moved(q))
    return frames


def tip_frame(chain: Chain, frames: Sequence[Transform]) -> Transform:
    return frames[chain.last].then(chain.tip)


def skeleton(chain: Chain, frames: Sequence[Transform]) -> list[Vector]:
    """Where each joint on the way to the tip is mounted, and then the tip."""
    joints = [chain.joints[index] for index in chain.path]
    mounts = [frames[joint.parent].place(joint.origin.translation) for joint in joints]
    return [*mounts, frames[chain.last].place(chain.tip.translation)]


def jacobian(chain: Chain, frames: Sequence[Transform]) -> list[Vector]:
    """The geometric Jacobian's columns: the tip's velocity, then its angular velocity, in the world."""
    tip = frames[chain.last].place(chain.tip.translation)
    columns = [(v.ZERO, v.ZERO)] * len(chain.driven)
    for index in chain.path:
        joint, frame = chain.joints[index], frames[index]
        axis = v.rotate(frames[joint.parent].rotation, v.rotate(joint.origin.rotation, joint.axis))
        linear, angular = (
            (axis, v.ZERO) if joint.slides else (v.cross(axis, v.subtract(tip, frame.translation)), axis)
        )
        for place, factor in joint.follows:
            before, turning = columns[place]
            columns[place] = v.add(before, v.scale(linear, factor)), v.add(turning, v.scale(angular, factor))
    return [(*linear, *angular) for linear, angular in columns]
