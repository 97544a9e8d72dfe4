"""The shapes and colours of a URDF's links."""

from pathlib import Path

from armsim.arrays import Range
from armsim.formats.urdf.document import Element
from armsim.formats.urdf.locating import MeshFinder
from armsim.formats.urdf.masses import Mounts
from armsim.formats.urdf.ratings import held_value
from armsim.formats.urdf.tree import UrdfLink, listed, origin_of
from armsim.kinematics.vectors import ZERO, Transform, Vector
from armsim.scene.robot import Visual
from armsim.world.hulls import Finger

MOST_VISUALS = 1_000
MESH_SUFFIXES = (".stl", ".obj", ".dae")


def _size(shape: Element) -> Vector:
    if shape.tag == "mesh":
        one = len(shape.text("scale").split()) == 1
        return (shape.number("scale"),) * 3 if one else shape.numbers("scale", (1.0, 1.0, 1.0))
    if shape.tag == "box":
        return tuple(map(abs, shape.numbers("size", ZERO)))
    radius = abs(shape.number("radius"))
    return radius, radius, radius if shape.tag == "sphere" else abs(shape.number("length"))


class _Shapes:
    def __init__(self, robot: Element, path: Path, finder: MeshFinder | None = None) -> None:
        self.finder, self.count = finder or MeshFinder(path), 0
        self.colours = {
            element.text("name"): element.first("color")
            for element in robot.walk()
            if element.tag == "material" and element.all("color")
        }
        self.missing: dict[str, str] = {}
        self.foreign: dict[str, str] = {}

    def colour(self, material: Element) -> tuple[int, int, int] | None:
        colour = material.first("color") if material.all("color") else self.colours.get(material.text("name"))
        if colour is None or not colour.text("rgba"):
            return None
        values = colour.numbers("rgba", (0.0,) * (3 if len(colour.text("rgba").split()) == 3 else 4))[:3]
        full = 255 if max(values) > 2 else 1
        red, green, blue = (round(255 * min(max(value / full, 0), 1)) for value in values)
        return red, green, blue

    def mesh_file(self, name: str, report: bool) -> Path | None:
        readable = name.lower().endswith(MESH_SUFFIXES)
        file = self.finder.find(name) if readable else None
        if file is None and report:
            short = "".join(filter(str.isprintable, name.replace("\\", "/").rpartition("/")[2][:60]))
            (self.missing if readable else self.foreign)[name] = short
        return file

    def of(self, link: UrdfLink, tag: str, joint: int, frame: Transform) -> list[Visual]:
        found = []
        for owner in link.element.all(tag):
            self.count += 1
            if self.count > MOST_VISUALS:
                raise owner.error(f"the file passes the limit of {MOST_VISUALS:,} shapes. Merge some.")
            for shape in owner.first("geometry").children[:1]:
                file = (
                    self.mesh_file(shape.text("filename"), tag == "visual") if shape.tag == "mesh" else None
                )
                if (file or shape.tag in ("box", "cylinder", "sphere")) and all(size := _size(shape)):
                    colour = self.colour(link.element.first("visual").first("material"))
                    colour = self.colour(owner.first("material")) if tag == "visual" else colour
                    found.append(
                        Visual(
                            joint, frame.then(origin_of(owner)), shape.tag, size, file, colour, link=link.name
                        )
                    )
        return found


def read_visuals(
    robot: Element, path: Path, mounts: Mounts, travel: dict[UrdfLink, Range], notes: list[str]
) -> tuple[tuple[Visual, ...], tuple[Visual, ...]]:
    """The shapes to draw, and those to collide as. Where a link lacks one kind, the other stands in."""
    shapes, visuals = _Shapes(robot, path), list[Visual]()
    solids, collisions = _Shapes(robot, path, shapes.finder), list[Visual]()
    bare = not any(link.element.all("visual") for link in mounts)
    on_fingers: dict[UrdfLink | None, tuple[tuple[Finger, ...], Transform]] = {}
    for link, (joint, frame) in mounts.items():
        fingers: tuple[Finger, ...] = ()
        if link.parent and link in travel:
            fingers, before = on_fingers.get(link.parent, ((), mounts[link.parent][1]))
            closed, opened = travel[link]
            rest = (held_value(link) - closed) / (opened - closed or 1.0)
            fingers += (Finger(before.then(link.origin), link.axis, link.slides, closed, opened, rest),)
            frame = Transform()
        elif link.parent in on_fingers:
            fingers, before = on_fingers[link.parent]
            frame = before.then(link.moved(held_value(link)))
        if fingers:
            on_fingers[link] = fingers, frame
        found = shapes.of(link, "visual", joint, frame)
        solid = solids.of(link, "collision", joint, frame)
        if len(solid) < len(link.element.all("collision")) or not solid:
            solid = [*solid, *found]
        collisions += [shape._replace(fingers=fingers) for shape in solid]
        if not found and (bare or link.element.all("visual")):
            found = solid
        visuals += [visual._replace(fingers=fingers) for visual in found]
    for names, why in (
        (shapes.missing, "were not found near the file"),
        (shapes.foreign, "are not STL, OBJ or COLLADA"),
    ):
        if names:
            notes.append(f"Plain shapes stand in for meshes that {why}: {listed(list(names.values()), 2)}.")
    return tuple(visuals), tuple(collisions)
