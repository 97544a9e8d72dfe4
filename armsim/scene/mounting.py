"""A scene's `base` and `tool`: where the arm stands, and what it carries beyond its own tip."""

from functools import lru_cache
from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND
from armsim.scene.robot import Robot, Visual

_XYZ = k.NUMBERS._replace(wanted="three lengths, such as [0, 0, 50]", measure="length", counts=(3,))
_RPY = k.ANGLES._replace(wanted="three angles in degrees, such as [0, 0, 90]", counts=(3,))


class Origin(NamedTuple):
    """One frame in another, as a URDF's <origin> gives it."""

    xyz: Annotated[v.Vector, _XYZ] = v.ZERO
    rpy: Annotated[v.Vector, _RPY] = v.ZERO

    @property
    def transform(self) -> v.Transform:
        return v.Transform(v.from_rpy(*self.rpy), self.xyz)


ORIGIN = k.Key("a table, such as { xyz = [0, 0, 50], rpy = [0, 0, 90] }", Origin)


@lru_cache(maxsize=4)  # pictures keep their meshes for as long as the robot is the same object
def mounted_robot(robot: Robot, base: Origin, tool: Origin) -> Robot:
    """The robot as if its file had put it at `base`, with its tip at `tool`."""
    if base == tool == Origin():
        return robot

    def moved(shapes: tuple[Visual, ...]) -> tuple[Visual, ...]:
        return tuple(
            shape._replace(origin=base.transform.then(shape.origin)) if shape.joint == GROUND else shape
            for shape in shapes
        )

    return robot._replace(
        chain=chains.mounted(robot.chain, base.transform, tool.transform),
        visuals=moved(robot.visuals),
        collisions=moved(robot.collisions),
    )
