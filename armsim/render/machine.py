"""An arm in space as solid shapes: a URDF's own where it has them, and else plain links and housings."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.formats.meshes.mesh import Mesh, capsule_between, cylinder_between, sphere
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND
from armsim.render.blocks import Block
from armsim.render.canvas import Canvas
from armsim.render.orbit import OrbitView
from armsim.render.solids import PackedMeshes, draw_model, draw_shadow
from armsim.render.theme import Colour, Theme, mix
from armsim.scene.robot import Visual
from armsim.scene.scene import Scene
from armsim.simulation.simulation import Simulation
from armsim.world.hulls import Finger, finger_frame

ColouredMesh = tuple[int, Mesh, Colour]
_SIDES = 14
_FINGER_STEPS = 24


class Mounting(NamedTuple):
    """What the arm's two ends meet."""

    ground: float | None = None  # the height of what it stands on
    gripper: float = 0.0  # the length at the end of its last link that a gripper takes up


class Machine:
    """The solid shapes of one arm, and their drawing in the 3D view."""

    def __init__(self, scene: Scene) -> None:
        self.arm, self.radii, self.robot = scene.arm, scene.radii, scene.design.robot
        self._shapes: list[tuple[Visual, Mesh]] = []
        self._fingers: list[
            tuple[int, tuple[Finger, ...]]
        ] = []  # frames after those of the joints and the ground
        self._model: tuple[object, PackedMeshes | None] = None, None

    def load(self) -> Generator[float, None, list[str]]:
        """Until its meshes have come, it is drawn plain. Returns notes on those left out."""
        from armsim.formats.meshes.loading import load_visuals

        shapes, notes = yield from load_visuals(self.robot.visuals if self.robot else ())
        self._shapes, self._model = shapes, (None, None)
        self._fingers = list(
            dict.fromkeys((shape.joint, shape.fingers) for shape, _ in shapes if shape.fingers)
        )
        return notes

    def take_shapes(self, other: "Machine") -> None:
        self._shapes, self._fingers = other._shapes, other._fingers

    def frames(self, pose: Pose, opening: float = 0.5) -> Array:
        frames = self.arm.joint_frames(pose)
        fingers = [frames[joint] @ finger_frame(chain, opening) for joint, chain in self._fingers]
        return np.concatenate([frames, fingers]) if fingers else frames

    @property
    def has_fingers(self) -> bool:
        return bool(self._fingers)

    def draw(
        self, canvas: Canvas, view: OrbitView, simulation: Simulation, blocks: list[Block], fit: Mounting
    ) -> None:
        theme = canvas.theme
        seen = view.orbit.axes, view.camera.scale, view.project(np.zeros(3), view.arm.zero_pose).tolist()
        model, frames = (
            self.model(theme, fit),
            self.frames(simulation.joints, simulation.jaws.opening(simulation.loop.tick)),
        )
        shade = mix(theme.shadow, theme.steel, 0.4 if view.solid and theme.name == "light" else 0.0)
        draw_shadow(canvas.surface, model, frames, *seen, view.ground, shade, 170, blocks)
        draw_model(canvas.surface, model, frames, *seen, blocks=blocks)

    def model(self, theme: Theme, fit: Mounting) -> PackedMeshes:
        if (theme.name, fit) != self._model[0] or self._model[1] is None:
            self._model = (theme.name, fit), PackedMeshes(self._parts(theme, fit))
        assert self._model[1]
        return self._model[1]

    def _parts(self, theme: Theme, fit: Mounting) -> list[ColouredMesh]:
        chain = self.arm.chain
        ground, parts = len(chain.joints), list[ColouredMesh]()
        colours = {index: theme.joints[joint] for joint, index in enumerate(chain.driven)}
        for shape, mesh in self._shapes:
            frame = shape.joint % (ground + 1)
            if shape.fingers:
                frame = ground + 1 + self._fingers.index((shape.joint, shape.fingers))
            parts.append((frame, mesh, shape.colour or colours.get(shape.joint, theme.muted)))
        for index in chain.path:
            if not self._is_covered(index):
                parts += self._plain_link(index, colours.get(index, theme.muted), theme, fit.gripper)
        if not self._is_covered(GROUND) and not self._is_covered(chain.path[0]):
            parts += [(ground, mesh, theme.steel) for mesh in self._pedestal(fit.ground)]
        return parts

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

    def _plain_link(self, index: int, colour: Colour, theme: Theme, gripper: float) -> list[ColouredMesh]:
        arm, joint = self.arm, self.arm.chain.joints[index]
        radius, axis = max(self.radii[index], 0.004 * arm.reach), np.array(joint.axis)
        steel, parts = mix(theme.muted, colour, 0.25), list[ColouredMesh]()
        if math.hypot(*arm.rods[index]) > 0:
            rod = np.array(arm.rods[index])
            end = rod * max(1 - radius / np.linalg.norm(rod), 0.01) if index == arm.chain.last else rod
            mesh = capsule_between(v.ZERO, end, radius, _SIDES)
            if gripper and index == arm.chain.last:
                mesh = cylinder_between(v.ZERO, rod * (1 - gripper / np.linalg.norm(rod)), radius, _SIDES)
            parts.append((index, mesh, colour))
        if joint.slides:  # a bar that runs through a sleeve on the link before
            low, high = arm.spans[arm.chain.driven.index(index)] if index in arm.chain.driven else (0.0, 0.0)
            bar = cylinder_between(
                -axis * (max(high, 0) + 2 * radius), -axis * min(low, 0), 0.7 * radius, _SIDES
            )
            sleeve = cylinder_between(
                -axis * 1.8 * radius, axis * 1.8 * radius, 1.45 * radius, _SIDES
            ).placed(joint.origin)
            return [*parts, (index, bar, colour), (joint.parent % (len(arm.chain.joints) + 1), sleeve, steel)]
        return parts + [
            (index, mesh, mix(colour, theme.shadow, 0.12)) for mesh in self._housing(index, radius)
        ]

    def _housing(self, index: int, radius: float) -> list[Mesh]:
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
            return [sphere(1.2 * size, 24)]
        return [cylinder_between(v.scale(joint.axis, -size), v.scale(joint.axis, size), size)]

    def _pedestal(self, ground: float | None) -> list[Mesh]:
        first = self.arm.chain.joints[self.arm.chain.path[0]]
        frame = v.IDENTITY if self.arm.chain.is_upright else self.arm.chain.base  # on a wall or a ceiling
        radius = max(self.radii[self.arm.chain.path[0]], 0.004 * self.arm.reach)
        top = np.array(frame.inverse().place(first.origin.translation))
        foot = np.array([top[0], top[1], min(0.0, top[2] - 2.2 * radius)])
        if ground is not None and self.arm.chain.is_upright:
            foot[2] = ground
        plate = cylinder_between(foot, foot + np.array([0, 0, 0.6 * radius]), 4 * radius, 28)
        low, high = foot + np.array([0, 0, 0.6 * radius]), top - np.array([0, 0, 1.59 * radius])
        pieces = [plate, cylinder_between(low, high, 2 * radius)] if high[2] > low[2] else [plate]
        return [piece.placed(frame) for piece in pieces]
