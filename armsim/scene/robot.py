"""An arm as a description file gives it, before a scene overrides any of it. All is in SI units."""

import math
from pathlib import Path
from typing import NamedTuple

from armsim.arrays import Range
from armsim.dynamics.inertia import Inertia
from armsim.kinematics.chain import Chain
from armsim.kinematics.vectors import Transform, Vector
from armsim.world.hulls import Finger


class Ratings(NamedTuple):
    """Of one driven joint. None where the file does not say."""

    limits: Range | None = None
    max_speed: float | None = None
    max_torque: float | None = None
    damping: float | None = None
    friction: float | None = None
    ceiling: float = math.inf  # an effort too high to be believed, which a default must still not pass


class Visual(NamedTuple):
    """One shape of a link. Its frame is that of `joint`, then each of `fingers` in turn, then `origin`."""

    joint: int  # in the chain, or GROUND
    origin: Transform
    shape: str  # "box", "cylinder", "sphere" or "mesh"
    size: Vector  # the sides; (radius, radius, length); three radii; or a mesh's scale
    file: Path | None = None
    colour: tuple[int, int, int] | None = None
    fingers: tuple[Finger, ...] = ()
    link: str = ""  # its name


class Robot(NamedTuple):
    """What was read from a URDF."""

    name: str
    chain: Chain
    tip_name: str
    bodies: tuple[
        Inertia | None, ...
    ]  # for each joint of the chain, in its frame. None if the file has none.
    ratings: tuple[Ratings, ...]  # for each driven joint
    visuals: tuple[Visual, ...]
    notes: tuple[str, ...]  # what was assumed
    files: tuple[Path, ...]  # all that it was read from, meshes included
    collisions: tuple[Visual, ...] = ()  # the shapes that it collides as
