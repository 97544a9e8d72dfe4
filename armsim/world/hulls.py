"""The convex pieces that a URDF's links collide as."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Shared
from armsim.kinematics import vectors as v
from armsim.kinematics.vectors import Transform, Vector


class Finger(NamedTuple):
    """A joint of the gripper. It is placed by the jaws' opening, and the dynamics hold it still."""

    origin: Transform
    axis: Vector
    slides: bool
    closed: float
    open: float
    rest: float = 0.0  # the opening at which the file has it

    def at(self, opening: float) -> Transform:
        """Its frame in its parent's, for an opening from 0, closed, to 1."""
        value = self.closed + opening * (self.open - self.closed)
        if self.slides:
            return self.origin.then(Transform(translation=v.scale(self.axis, value)))
        return self.origin.then(Transform(v.rotation_about(self.axis, value)))


def finger_frame(fingers: tuple[Finger, ...], opening: float) -> Array:
    """(4, 4): the last finger's frame in the hand's."""
    frame = v.IDENTITY
    for finger in fingers:
        frame = frame.then(finger.at(opening))
    return np.reshape(frame.flat(), (4, 4))


@dataclass(frozen=True, eq=False)
class Hull(Shared):
    """All within `skin` of the convex hull of the vertices."""

    joint: int  # in the chain, or GROUND
    link: str  # its name in the file
    vertices: Array  # (k, 3), in the frame of the joint, or of the last of `fingers`
    skin: float = 0.0
    fingers: tuple[Finger, ...] = ()
    pads: tuple["Hull", ...] = ()  # finer hulls of the same piece of a finger, by which it closes on a part

    def at(self, opening: float) -> Array:
        """The vertices in the joint's frame."""
        frame = finger_frame(self.fingers, opening)
        return np.asarray(self.vertices @ frame[:3, :3].T + frame[:3, 3])


def bounding_capsule(vertices: Array) -> tuple[Array, Array, float]:
    """The ends and the radius of a capsule round (k, 3) points, along their principal axis."""
    middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    offsets = vertices - middle
    axis = np.linalg.eigh(offsets.T @ offsets)[1][:, -1]
    along = offsets @ axis
    across = np.maximum((offsets**2).sum(axis=1) - along**2, 0.0)
    spare = np.sqrt(across.max() - across)
    low, high = sorted([(along + spare).min(), (along - spare).max()])
    radius = np.sqrt((across + (along - np.clip(along, low, high)) ** 2).max())
    return middle + low * axis, middle + high * axis, float(radius)
