"""A plain gripper: a palm and two fingers, whose ends are at the tip. It is there only in pictures."""

import math

import numpy as np

from armsim.arrays import Array
from armsim.render.props import Prop
from armsim.render.theme import WHITE, Theme, mix
from armsim.scene.scene import Scene
from armsim.simulation.simulation import Simulation
from armsim.world.shapes import Box

# In the gripper's size, which is about the last link's radius:
_FINGER, _PALM, _THICK, _OPEN = 3.1, 1.0, 0.5, 1.0
_NOTICES = 6.0  # how near a part is when the fingers begin to spread for it


class Gripper:
    """The size and the shapes of the gripper that is drawn on one arm."""

    def __init__(self, scene: Scene) -> None:
        self.arm = arm = scene.arm
        rod = math.hypot(*arm.rods[arm.chain.last]) or math.inf
        self.size = min(max(scene.radii[arm.chain.last], 0.012 * arm.reach), rod / 5.5)
        self.depth = (_FINGER + _PALM) * self.size  # from the tip back to where the link ends
        along, across = np.array(arm.tool), np.array([0.0, 1.0, 0.0])
        if arm.dimensions == 3:  # the fingers part along the last joint's axis, where they can
            hinge = np.array(arm.chain.joints[arm.chain.last].axis) @ np.array(arm.chain.tip.rotation)
            level = np.abs(arm.transform(scene.start)[2, :3])
            across = np.eye(3)[(np.abs(hinge) - 0.5 * level - 9 * np.abs(along)).argmax()]
        axes = np.column_stack([along, across, np.cross(along, across)])
        self._axes = axes[: arm.dimensions, : arm.dimensions]

    def pieces(self, theme: Theme, simulation: Simulation, parts: list[Box]) -> list[Prop]:
        turn, tip = simulation.loop.environment.tip_frame(simulation.joints)
        axes, size = turn @ self._axes, self.size
        left, right = (self._fingers(simulation, parts, tip, axes[:, 1]) / size).tolist()
        spans = (  # along the tool, across it, and half the width
            ((-_FINGER, 0.3), (-left - _THICK, -left), 0.6),
            ((-_FINGER, 0.3), (right, right + _THICK), 0.6),
            ((-_FINGER - _PALM, -_FINGER), (-max(left, _OPEN) - 0.7, max(right, _OPEN) + 0.7), 1.05),
        )
        bright = mix(theme.steel, WHITE, 0.45 if theme.name == "dark" else 0.1)
        pieces = []
        for (along, across, half), colour in zip(spans, (bright, bright, theme.steel), strict=True):
            low, high = size * np.array([along, across, (-half, half)])[: len(tip)].T
            pieces.append(
                Prop(Box.of(tip + axes @ (low + high) / 2, (high - low) / 2, axes), colour, moving=True)
            )
        return pieces

    def _fingers(self, simulation: Simulation, parts: list[Box], tip: Array, across: Array) -> Array:
        """How far out each is. They spread to go round the nearest part, and close until they meet it."""
        size, environment = self.size, simulation.loop.environment
        opened, closed = np.full(2, _OPEN * size), np.zeros(2)
        if parts:
            nearest = min(parts, key=lambda box: math.dist(box.centre, tip) - max(box.half))
            part = nearest if environment.held is None else parts[environment.held]
            sides, away = (part.corners - tip) @ across, part.distance(tuple(tip.tolist()))
            meets = np.maximum([-sides.min(), sides.max()], 0)
            wanted = np.maximum(min(meets.max(), math.hypot(*part.half)) + 0.5 * size, opened)
            opened += (wanted - opened) * np.clip(2 - 2 * away / (_NOTICES * size), 0, 1)
            if environment.held is not None or away <= environment.touch:
                opened, closed = np.maximum(opened, meets), meets
        return np.asarray(opened + (closed - opened) * simulation.jaws.at(simulation.loop.tick))
