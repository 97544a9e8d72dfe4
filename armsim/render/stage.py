"""All the views of one arm, laid out in a rectangle."""

from dataclasses import dataclass

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm
from armsim.render import figures, overlays
from armsim.render.canvas import Canvas, Spot
from armsim.render.scenery import Scenery
from armsim.render.trails import Ink, Traces
from armsim.render.views import OrbitView, PlanarView, SideView, TopView, View
from armsim.simulation.simulation import Simulation


@dataclass
class Shown:
    traces: bool = False
    working: bool = False
    ellipse: bool = False
    frames: bool = False
    selected: int | None = None


def full_force(simulation: Simulation) -> float:
    """About the force at the tip that the strongest motor can just resist."""
    return float(simulation.loop.body.max_torques.max()) / simulation.arm.reach


class Stage:
    def __init__(self, arm: Arm, start: Pose) -> None:
        self.arm = arm
        self.views: list[View] = []
        if isinstance(arm, PlanarArm):
            self.views = [PlanarView(arm)]
        elif isinstance(arm, DHArm):
            side = SideView(arm)
            self.views = [OrbitView(arm, side.region, start), TopView(arm, side.region), side]
        self._sceneries = [Scenery(view) for view in self.views]

    def view_at(self, spot: Spot) -> View | None:
        return next((view for view in self.views if view.camera.rect.collidepoint(spot[0], spot[1])), None)

    def _lay_out(self, rect: Rect) -> None:
        rects = [rect]
        if len(self.views) == 3 and rect.width > 1.9 * rect.height:
            third = rect.width // 3
            rects = [Rect(rect.x + i * (third + 1), rect.y, third, rect.height).clip(rect) for i in range(3)]
        elif len(self.views) == 3:
            split, half = round(0.56 * rect.width), rect.height // 2
            top = Rect(rect.x + split + 1, rect.y, rect.width - split - 1, half)
            side = Rect(top.x, top.bottom + 1, top.width, rect.height - half - 1)
            rects = [Rect(rect.x, rect.y, split, rect.height), top, side]
        for view, place in zip(self.views, rects, strict=True):
            view.camera.rect = place

    def draw(
        self, canvas: Canvas, rect: Rect, simulation: Simulation, traces: Traces, ink: Ink, shown: Shown
    ) -> None:
        self._lay_out(rect)
        plan = simulation.plan
        points, goal_points = self.arm.points([simulation.joints, plan.goal])
        ghost = plan.path is None and bool(np.abs(points - goal_points).max() > 0.002 * self.arm.reach)
        twin = shown.working and not (plan.path and simulation.activity)
        for view, scenery in zip(self.views, self._sceneries, strict=True):
            place = view.camera.rect
            with canvas.clipped(place):
                scenery.draw(canvas, simulation, ink, traces if shown.traces else None, ghost, twin)
                self._draw_view(canvas, view, simulation, points, goal_points[-1], shown)
            for edge in (
                Rect(place.right, rect.y, 1, rect.height),
                Rect(place.x, place.bottom, place.width, 1),
            ):
                canvas.fill(edge.clip(rect), canvas.theme.border)

    def _draw_view(
        self, canvas: Canvas, view: View, simulation: Simulation, points: Array, goal_tip: Array, shown: Shown
    ) -> None:
        arm, theme, pose, plan = self.arm, canvas.theme, simulation.joints, simulation.plan
        if isinstance(view, OrbitView):
            shadow = view.project(points * (1, 1, 0), pose)
            figures.draw_outline(canvas, view, shadow, theme.shadow)
            canvas.dashed(shadow[-1].tolist(), view.project(points[-1], pose).tolist(), theme.border)
        figures.draw_arm(canvas, view, points, pose, shown.selected, simulation.loop.body.payload > 0)
        if shown.ellipse:
            overlays.draw_ellipse(canvas, view, points[-1], pose)
        if plan.path is None:
            figures.draw_target(canvas, view, plan, goal_tip)
        if shown.working:
            overlays.draw_working(canvas, view, points, pose)
        if shown.frames and isinstance(view, OrbitView) and isinstance(arm, DHArm):
            overlays.draw_frames(canvas, view, arm, pose)
        if simulation.loop.force:
            figures.draw_force(canvas, view, points[-1], pose, simulation.loop.force, full_force(simulation))


def caption_height(canvas: Canvas, width: int, captions: list[str]) -> int:
    """Room for the longest of `captions`, so that the views below keep still as they change."""
    lines = max((len(canvas.wrap(text, width - canvas.px(24), 14, most=3)) for text in captions), default=0)
    return canvas.px(19 * lines + 14) if lines else 0


def draw_caption(canvas: Canvas, rect: Rect, text: str) -> None:
    canvas.fill(rect, canvas.theme.widget)
    lines = canvas.wrap(text, rect.width - canvas.px(24), 14, most=3)
    for index, line in enumerate(lines):
        middle = rect.centery + canvas.px(19) * (index - (len(lines) - 1) / 2)
        canvas.text(line, (rect.centerx, middle), size=14, anchor="center")
