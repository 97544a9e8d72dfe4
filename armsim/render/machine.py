"""An arm in space as solid shapes: a URDF's own where it has them, and else plain links and housings."""

import math
from collections.abc import Generator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.formats.meshes.mesh import Mesh, capsule_between, cylinder_between, sphere
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND
from armsim.planning.incremental import Incremental, Work
from armsim.render.blocks import Block
from armsim.render.canvas import Canvas
from armsim.render.orbit import OrbitView
from armsim.render.refinement import LaggingShadow, Refinement
from armsim.render.solids import (
    ColouredMesh,
    PackedMeshes,
    Picture,
    draw_picture,
    packing,
    rendering,
    shadow,
)
from armsim.render.theme import Colour, Theme, mix
from armsim.render.views import View
from armsim.scene.robot import Visual
from armsim.scene.scene import Scene
from armsim.simulation.simulation import Simulation
from armsim.world.hulls import Finger, finger_frame

_DARKEST = {"dark": 104, "light": 56}  # black parts are lifted to this, to show their shape on that theme
_PLATE = 0.6  # the base plate's thickness, in radii of the first link
_finger_frame = lru_cache(maxsize=16)(finger_frame)
_MARKS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])


class Detail(NamedTuple):
    """A level of detail."""

    triangles: int  # that a URDF's meshes are simplified to
    affordable: int  # triangles, once the long ones are cut up
    sides: int  # of a plain link
    smoothed: int  # the most pixels of a picture with smooth edges


# For Top and Side in motion; for 3D in motion; and for all at rest.
SKETCH, COARSE, FINE = DETAILS = (
    Detail(500, 0, 8, 1_000_000),
    Detail(1800, 900, 12, 1_000_000),
    Detail(60_000, 90_000, 48, 4_000_000),
)


class Mounting(NamedTuple):
    """What the arm's two ends meet."""

    ground: float | None = None  # the height of what it stands on
    gripper: float = 0.0  # the length at the end of its last link that a gripper takes up


class Machine:
    """The solid shapes of one arm, and their drawing in each view."""

    def __init__(self, scene: Scene) -> None:
        self.arm, self.radii, self.robot = scene.arm, scene.radii, scene.design.robot
        self._levels: dict[Detail, list[tuple[Visual, Mesh]]] = {detail: [] for detail in DETAILS}
        self._fingers: list[
            tuple[int, tuple[Finger, ...]]
        ] = []  # frames after those of the joints and the ground
        self._look: object = None  # what the models were made for
        self._models: dict[Detail, Incremental[PackedMeshes]] = {}
        self.is_live = False  # whether it is seen as it is drawn, and so must be quick
        self._shadow = LaggingShadow()
        self._refinements: dict[View, Refinement] = {}

    def load(self) -> Generator[float, None, list[str]]:
        """Until its meshes have come, it is drawn plain. Returns notes on those left out."""
        from armsim.formats.meshes.loading import load_visuals

        visuals = self.robot.visuals if self.robot else ()
        levels, notes = yield from load_visuals(visuals, [detail.triangles for detail in DETAILS])
        self._levels, self._look = dict(zip(DETAILS, levels, strict=True)), None
        self._fingers = list(
            dict.fromkeys((shape.joint, shape.fingers) for shape, _ in self._shapes if shape.fingers)
        )
        return notes

    def take_shapes(self, other: "Machine") -> None:
        self._levels, self._fingers = other._levels, other._fingers

    def frames(self, pose: Pose, opening: float = 0.5) -> Array:
        frames = self.arm.joint_frames(pose)
        fingers = [frames[joint] @ _finger_frame(chain, opening) for joint, chain in self._fingers]
        return np.concatenate([frames, fingers]) if fingers else frames

    @property
    def has_fingers(self) -> bool:
        return bool(self._fingers)

    @property
    def has_shapes(self) -> bool:
        """Whether a URDF gives it any of its own."""
        return bool(self._shapes)

    @property
    def _shapes(self) -> list[tuple[Visual, Mesh]]:
        return self._levels[COARSE]

    @property
    def unfinished(self) -> bool:
        """Whether a finer picture is still to come."""
        return any(each.unfinished for view, each in self._refinements.items() if view.camera.rect)

    def draw(
        self,
        canvas: Canvas,
        view: View,
        simulation: Simulation,
        blocks: Sequence[Block],
        fit: Mounting,
        until: float,
    ) -> None:
        """At rest, it works on a fine picture until that time on the performance counter."""
        theme, pose, clip = canvas.theme, simulation.joints, canvas.surface.get_clip()
        frames = self.frames(pose, simulation.jaws.opening(simulation.loop.tick) if self._fingers else 0.0)
        axes, scale, origin = seen = view.projection(pose)

        def render(detail: Detail, is_fast: bool = False) -> Work[Picture]:
            smoothed = 0 if is_fast and self.is_live else detail.smoothed
            model = yield from self._packing(theme, fit, detail).wait()
            return (yield from rendering(clip, model, frames, *seen, 255, blocks, smoothed))

        points = frames[:, None, :3, 3] + 0.2 * self.arm.reach * _MARKS @ frames[:, :3, :3].swapaxes(1, 2)
        marks = [points.reshape(-1, 3) @ (scale * axes.T) * (1, -1, 1) + (*origin, 0)]
        marks += [block.corners for block in blocks]
        key = theme.name, fit, clip, self.has_shapes, [block.moving for block in blocks]
        if isinstance(view, OrbitView):
            shade = mix(theme.shadow, theme.steel, 0.4 if view.solid and theme.name == "light" else 0.0)
            cast = partial(
                shadow, clip, self.model(theme, fit), frames, *seen, view.ground, shade, 170, blocks
            )
            self._shadow.draw(canvas.surface, (key, view.backdrop_key(pose)), np.concatenate(marks), cast)
        quick = partial(render, COARSE if isinstance(view, OrbitView) else SKETCH)
        refinement = self._refinements.setdefault(view, Refinement())
        picture = refinement.picture(key, np.concatenate(marks), quick, partial(render, FINE), until)
        draw_picture(canvas.surface, picture)

    def model(self, theme: Theme, fit: Mounting, detail: Detail = COARSE) -> PackedMeshes:
        return self._packing(theme, fit, detail).result()

    def _packing(self, theme: Theme, fit: Mounting, detail: Detail) -> Incremental[PackedMeshes]:
        if (theme.name, fit) != self._look:
            self._look = theme.name, fit
            self._models = {each: Incremental(self._pack, theme, fit, each) for each in DETAILS}
        return self._models[detail]

    def _pack(self, theme: Theme, fit: Mounting, detail: Detail) -> Work[PackedMeshes]:
        chain = self.arm.chain
        ground, parts = len(chain.joints), list[ColouredMesh]()
        colours = {index: theme.joints[joint] for joint, index in enumerate(chain.driven)}
        for shape, mesh in self._levels[detail]:
            frame = shape.joint % (ground + 1)
            if shape.fingers:
                frame = ground + 1 + self._fingers.index((shape.joint, shape.fingers))
            colour = shape.colour or colours.get(shape.joint, theme.muted)
            red, green, blue = (part + max(_DARKEST[theme.name] - max(colour), 0) for part in colour)
            parts.append((frame, mesh, (red, green, blue)))
        for index in chain.path:
            if not self._is_covered(index):
                link = self._plain_link(
                    index, colours.get(index, theme.muted), theme, fit.gripper, detail.sides
                )
                parts += self._above(fit.ground, link) if index == chain.path[0] else link
                yield
        if not self._is_covered(GROUND) and not self._is_covered(chain.path[0]):
            parts += [(ground, mesh, theme.steel) for mesh in self._pedestal(fit.ground, detail.sides)]
        return (
            yield from packing(
                parts, detail.affordable if self.has_shapes else min(detail.affordable, 30_000)
            )
        )

    def _above(self, ground: float | None, parts: list[ColouredMesh]) -> list[ColouredMesh]:
        """A turntable's link ends on its base plate, and does not show through below it."""
        first = self.arm.chain.path[0]
        frame, joint = self.arm.joint_frames(self.arm.zero_pose)[first], self.arm.chain.joints[first]
        up = frame[2, :3]
        if ground is None or joint.slides or abs(up @ joint.axis) < 0.999 or not self.arm.chain.is_upright:
            return parts
        lowest = ground + _PLATE * self._radius(first) - frame[2, 3]

        def raised(mesh: Mesh) -> Mesh:
            return Mesh(mesh.vertices + np.outer(np.maximum(lowest - mesh.vertices @ up, 0), up), mesh.faces)

        return [(index, raised(mesh), colour) for index, mesh, colour in parts]

    def _radius(self, index: int) -> float:
        return max(self.radii[index], 0.004 * self.arm.reach)

    def _is_covered(self, index: int) -> bool:
        """Whether the URDF's shapes make up that link, and are not a mere marker on it."""
        corners = [
            mesh.vertices
            for shape, mesh in self._shapes
            if shape.joint == index and not shape.fingers and len(mesh.vertices)
        ]
        length = 0.0 if index == GROUND else math.hypot(*self.arm.rods[index])
        if not corners:
            return bool(self._shapes) and length == 0 and self._is_covered_beyond(index)
        return bool(np.linalg.norm(np.ptp(np.concatenate(corners), axis=0)) > 0.4 * length)

    def _is_covered_beyond(self, index: int) -> bool:
        return len({shape.joint for shape, _ in self._shapes} - {index}) > len(self.arm.chain.path) / 2

    def _plain_link(
        self, index: int, colour: Colour, theme: Theme, gripper: float, sides: int
    ) -> list[ColouredMesh]:
        arm, joint = self.arm, self.arm.chain.joints[index]
        radius, axis = self._radius(index), np.array(joint.axis)
        steel, parts = mix(theme.muted, colour, 0.25), list[ColouredMesh]()
        if math.hypot(*arm.rods[index]) > 0:
            rod = np.array(arm.rods[index])
            end = rod * max(1 - radius / np.linalg.norm(rod), 0.01) if index == arm.chain.last else rod
            mesh = capsule_between(v.ZERO, end, radius, sides)
            if gripper and index == arm.chain.last:
                mesh = cylinder_between(v.ZERO, rod * (1 - gripper / np.linalg.norm(rod)), radius, sides)
            parts.append((index, mesh, colour))
        if joint.slides:  # a bar that runs through a sleeve on the link before
            low, high = arm.spans[arm.chain.driven.index(index)] if index in arm.chain.driven else (0.0, 0.0)
            bar = cylinder_between(
                -axis * (max(high, 0) + 2 * radius), -axis * min(low, 0), 0.7 * radius, sides
            )
            sleeve = cylinder_between(-axis * 1.8 * radius, axis * 1.8 * radius, 1.45 * radius, sides).placed(
                joint.origin
            )
            return [*parts, (index, bar, colour), (joint.parent % (len(arm.chain.joints) + 1), sleeve, steel)]
        return parts + [
            (index, mesh, mix(colour, theme.shadow, 0.12)) for mesh in self._housing(index, radius, sides)
        ]

    def _housing(self, index: int, radius: float, sides: int) -> list[Mesh]:
        """Joints that meet in one place share a ball, since drums that cross cannot be sorted by depth."""
        arm, path = self.arm, self.arm.chain.path
        joint, size = arm.chain.joints[index], radius * (1.6 - 0.45 * path.index(index) / len(path))

        def meets_next(link: int) -> bool:
            if link in (GROUND, arm.chain.last) or self._is_covered(link):
                return False
            pair = arm.chain.joints[link], arm.chain.joints[path[path.index(link) + 1]]
            return math.hypot(*arm.rods[link]) < 0.5 * radius and not any(each.slides for each in pair)

        if meets_next(joint.parent):
            return []
        if meets_next(index):
            return [sphere(1.2 * size, 3 * sides // 2)]
        return [cylinder_between(v.scale(joint.axis, -size), v.scale(joint.axis, size), size, 3 * sides // 2)]

    def _pedestal(self, ground: float | None, sides: int) -> list[Mesh]:
        first = self.arm.chain.joints[self.arm.chain.path[0]]
        frame = v.IDENTITY if self.arm.chain.is_upright else self.arm.chain.base  # on a wall or a ceiling
        radius = self._radius(self.arm.chain.path[0])
        top = np.array(frame.inverse().place(first.origin.translation))
        foot = np.array([top[0], top[1], min(0.0, top[2] - 2.2 * radius)])
        if ground is not None and self.arm.chain.is_upright:
            foot[2] = ground
        plate = cylinder_between(foot, foot + np.array([0, 0, _PLATE * radius]), 4 * radius, 2 * sides)
        low, high = foot + np.array([0, 0, _PLATE * radius]), top - np.array([0, 0, 1.59 * radius])
        pieces = (
            [plate, cylinder_between(low, high, 2 * radius, 3 * sides // 2)] if high[2] > low[2] else [plate]
        )
        return [piece.placed(frame) for piece in pieces]
