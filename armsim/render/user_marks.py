"""What a user's own fk and ik give, drawn beside the truth."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pygame
from pygame import Surface

from armsim.arrays import Array, Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.limits import wrap
from armsim.planning.stages import Plan
from armsim.planning.user_ik import MISS
from armsim.render.canvas import Canvas, polar
from armsim.render.labels import Labels
from armsim.render.views import View
from armsim.units import angle_text, significant

_OPACITY = 70  # of 255


class TheirTip(NamedTuple):
    """What a user's fk gave for a pose."""

    pose: Pose
    point: Point
    phi: float | None

    def error(self, arm: Arm) -> str:
        """In words, and empty if it is right."""
        if (off := math.dist(self.point, arm.tip_point(self.pose))) > MISS * arm.reach:
            return f"{arm.unit.length(significant(off, 3))} off" if off < 1e6 * arm.reach else "far off"
        turn = 0.0 if self.phi is None else abs(wrap(self.phi - arm.phi(self.pose)))
        return f"φ {angle_text(turn)} off" if turn > MISS else ""


class FailureMap:
    """Where a user's ik is wrong, on a grid over a disc in the plane of one view."""

    def __init__(self, view: View, centre: Array, radius: float, count: int) -> None:
        self.view, self._centre, self._radius = view, centre, radius
        self.wrong, self.tried = np.zeros((count, count), np.float32), 0
        self._picture, self._key = Surface((1, 1)), tuple[object, ...]()

    def forget_picture(self) -> None:
        """Show the cells as they are now."""
        self._key = ()

    def draw(self, canvas: Canvas) -> None:
        camera = self.view.camera
        if (key := (camera.key, canvas.theme.name)) != self._key:
            self._key, self._picture = key, Surface(camera.rect.size, pygame.SRCALPHA)
            self._picture.fill(canvas.theme.warning)
            pygame.surfarray.pixels_alpha(self._picture)[:] = _OPACITY * self._cover()
        canvas.surface.blit(self._picture, camera.rect)

    def _cover(self) -> Array:
        """For each pixel. The cells are blurred and the result is cut at a half, for a smooth outline."""
        camera, count = self.view.camera, len(self.wrong)
        rect, (x, y), radius = camera.rect, camera.to_screen(self._centre), self._radius * camera.scale
        across, up = np.arange(rect.left, rect.right) - x, y - np.arange(rect.top, rect.bottom)

        def weights(pixels: Array) -> Array:
            cells = np.clip((pixels / radius + 1) * count / 2 - 0.5, 0, count - 1)
            tent = np.maximum(1.6 - np.abs(cells[:, None] - np.arange(count)), 0)
            return np.asarray(tent / tent.sum(axis=1, keepdims=True), np.float32)

        share = weights(across) @ self.wrong @ weights(up).T
        inside = radius - np.hypot(across[:, None], up, dtype=np.float32)
        return np.asarray(np.minimum((share - 0.4) * (4 * radius / count), inside).clip(0, 1))


def draw_user_marks(
    canvas: Canvas, view: View, pose: Pose, plan: Plan | None, tip: TheirTip | None, labelled: bool
) -> None:
    """The tip by their fk, and how far their ik's pose is from the target of `plan`."""
    arm, theme, inside = view.arm, canvas.theme, view.camera.rect.inflate(0, -canvas.px(38))
    labels = Labels(canvas, inside)
    labels.avoid(view.project(arm.points(pose), pose).tolist(), 16)
    if plan and plan.problem and plan.problem.startswith("your ik"):
        reached = arm.tip_point(plan.goal)
        target, end = view.project(np.array([plan.target, reached]), plan.goal).tolist()
        miss = TheirTip(plan.goal, plan.target, None).error(arm) or "φ is off"
        text = "ik: no pose" if plan.problem.startswith("your ik finds no") else f"ik: {miss}"
        labels.avoid([target, end], 4)
        labels.avoid([target, target], 30)
        labels.add(f"your {text}", target, math.pi / 2, canvas.px(18), theme.warning)
    if tip:
        error, far = tip.error(arm), 1e3 * arm.reach
        spot, true = view.project(np.clip([tip.point, arm.tip_point(tip.pose)], -far, far), pose)
        room = inside.inflate(-canvas.px(60), -canvas.px(20))
        # One that is out of sight is pointed to from the edge.
        seen = room.clipline(*true.round().tolist(), *spot.round().tolist())
        is_hidden = bool(error and seen) and not view.camera.rect.collidepoint(*spot.tolist())
        at, colour = seen[1] if seen and is_hidden else spot.tolist(), theme.warning if error else theme.text
        canvas.dashed(true.tolist(), at, colour)
        if is_hidden:
            canvas.arrow(polar(at, math.atan2(at[1] - true[1], true[0] - at[0]), 12), at, colour)
        else:
            corners = [polar(at, quarter * math.pi / 2, canvas.px(9)) for quarter in range(5)]
            for start, stop in pairwise(corners):
                canvas.line(start, stop, colour, 2)
        away = math.atan2(true[1] - at[1], at[0] - true[0]) if error else -math.pi / 2
        labels.avoid([true.tolist(), at], 4)
        labels.add(f"your fk: {error or 'right'}", at, away, canvas.px(0 if is_hidden else 12), colour)
    if labelled:
        labels.draw()
