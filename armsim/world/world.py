"""A world as its scene gives it, in SI units."""

from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.arrays import Point
from armsim.errors import InputError
from armsim.world.shapes import Ball, Box, Polygon, Shape

_Corners = Annotated[
    Point,
    k.Key(
        "the low corner and then the high one, such as [0, 0, 2, 1], or six numbers in space",
        measure="length",
        counts="corners",
        rule="box",
    ),
]
_Outline = Annotated[
    tuple[Point, ...],
    k.Key("a list of corners, such as [[0, 0], [2, 0], [1, 1]]", measure="length", counts="points"),
]
_MOST_CORNERS = 200


class Obstacle(NamedTuple):
    name: k.Text = ""
    box: _Corners | None = None
    circle: k.Position | None = None  # a ball in space
    radius: k.Length | None = None
    polygon: _Outline | None = None

    @property
    def shape(self) -> Shape:
        """Raises InputError unless its keys make exactly one."""
        if sum(key is not None for key in (self.box, self.circle, self.polygon)) != 1:
            raise InputError("an obstacle takes one shape. Give it a box, a circle or a polygon.")
        if (self.circle is None) != (self.radius is None):
            raise InputError("a circle takes a radius, and no other shape does. Give both, or neither.")
        if self.circle and self.radius:
            return Ball(self.circle, self.radius)
        if self.polygon:
            if len(self.polygon[0]) == 3:
                raise InputError("a polygon is for a planar arm. In space, build the shape from boxes.")
            if not 3 <= len(set(self.polygon)) <= _MOST_CORNERS:
                raise InputError(f"a polygon takes 3 to {_MOST_CORNERS} corners. Add or remove some.")
            return Polygon(self.polygon)
        return Box.between(self.box or ())


class Part(NamedTuple):
    box: _Corners
    name: k.Text = ""
    mass: k.Amount = 0.0


class World(NamedTuple):
    floor: k.Offset | None = None
    clearance: k.Gap | None = None
    self_collision: k.Switch | None = None  # None: if the arm has real shapes
    obstacles: Annotated[tuple[Obstacle, ...], k.tables_of(Obstacle, "world.obstacles")] = ()
    parts: Annotated[tuple[Part, ...], k.tables_of(Part, "world.parts")] = ()

    @property
    def is_solid(self) -> bool:
        return self.floor is not None or bool(self.self_collision or self.obstacles or self.parts)

    @property
    def obstacle_names(self) -> list[str]:
        return [obstacle.name or f"obstacle {n}" for n, obstacle in enumerate(self.obstacles, 1)]

    @property
    def part_names(self) -> list[str]:
        return [part.name or f"part {n}" for n, part in enumerate(self.parts, 1)]
