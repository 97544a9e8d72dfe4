"""All the views of one arm, laid out in a rectangle."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from pygame import Rect, Surface

from armsim.arrays import Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm
from armsim.render import figures, overlays
from armsim.render.canvas import Canvas, Spot
from armsim.render.theme import mix
from armsim.render.trails import Ink, Traces
from armsim.render.views import OrbitView, PlanarView, SideView, TopView, View
from armsim.simulation.simulation import Simulation


@dataclass
class Shown:
    traces: bool = False
    fade: bool = True
    working: bool = False
    ellipse: bool = False
    frames: bool = False
    selected: int | None = None


def full_force(simulation: Simulation) -> float:
    """About the force at the tip that the strongest motor can just resist."""
    return float(simulation.loop.body.max_torques.max()) / simulation.arm.reach


class _Backdrop:
    """A view's grid, region, route and ink, kept as a picture while none of them changes."""

    def __init__(self) -> None:
        self.key: Hashable = None
        self.picture = Surface((1, 1))
        self.inked = 0


class Stage:
    def __init__(self, arm: Arm, start: Pose) -> None:
        self.arm = arm
        self.views: list[View] = []
        if isinstance(arm, PlanarArm):
            self.views = [PlanarView(arm)]
        elif isinstance(arm, DHArm):
            side = SideView(arm)
            self.views = [OrbitView(arm, side.region, start), TopView(arm, side.region), side]
        self._backdrops = [_Backdrop() for _ in self.views]
        self._other_elbow: tuple[Pose, Pose | None] = ((), None)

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
        if len(self.views) > 1:
            canvas.fill(rect, canvas.theme.border)
        for view, backdrop in zip(self.views, self._backdrops, strict=True):
            with canvas.clipped(view.camera.rect):
                self._draw_backdrop(canvas, view, backdrop, simulation, ink)
                self._draw_view(canvas, view, simulation, traces, shown)

    def _draw_backdrop(
        self, canvas: Canvas, view: View, backdrop: _Backdrop, simulation: Simulation, ink: Ink
    ) -> None:
        rect, plan = view.camera.rect, simulation.plan
        route = (plan.path or plan.misfit) if view.shows_ink else None
        key = (view.backdrop_key(plan.goal), canvas.theme.name, canvas.scale, ink, ink.edition, route)
        if key != backdrop.key:
            view.draw_backdrop(canvas, plan.goal)
            if route:
                figures.draw_route(canvas, view, plan)
            corner = (rect.right - canvas.px(8), rect.top + 4)
            if view.title:
                canvas.text(
                    view.title,
                    corner,
                    canvas.theme.text,
                    12,
                    "topright",
                    True,
                    backing=canvas.theme.background,
                )
            backdrop.key, backdrop.picture, backdrop.inked = key, canvas.surface.subsurface(rect).copy(), 0
        if view.shows_ink and backdrop.inked < ink.count:
            points, starts = ink.since(backdrop.inked)
            spots = view.project(points, plan.goal) - rect.topleft
            if starts or ink.lifted or np.ptp(spots, axis=0).max() > 3:  # less is hidden under the tip
                for stroke in np.split(spots, starts):
                    figures.draw_stroke(Canvas(backdrop.picture, canvas.theme, canvas.scale), stroke)
                backdrop.inked = ink.count
        canvas.surface.blit(backdrop.picture, rect)

    def _draw_view(
        self, canvas: Canvas, view: View, simulation: Simulation, traces: Traces, shown: Shown
    ) -> None:
        arm, theme, pose, plan = self.arm, canvas.theme, simulation.joints, simulation.plan
        points, goal_points = arm.points([pose, plan.goal])
        if isinstance(view, OrbitView):
            shadow = view.project(points * (1, 1, 0), pose)
            figures.draw_outline(canvas, view, shadow, theme.shadow)
            canvas.dashed(shadow[-1].tolist(), view.project(points[-1], pose).tolist(), theme.border)
        if shown.working:
            if self._other_elbow[0] != plan.goal:
                self._other_elbow = plan.goal, overlays.other_elbow(arm, plan.goal)
            if other := self._other_elbow[1]:
                overlays.draw_other_elbow(canvas, view, other)
        if plan.path is None and np.abs(points - goal_points).max() > 0.002 * arm.reach:
            figures.draw_outline(
                canvas, view, view.project(goal_points, plan.goal), mix(theme.region, theme.text, 0.16)
            )
        if shown.traces:
            figures.draw_traces(canvas, view, traces, pose, simulation.time, shown.fade)
        figures.draw_arm(canvas, view, points, pose, shown.selected, simulation.loop.body.payload > 0)
        if shown.ellipse:
            overlays.draw_ellipse(canvas, view, points[-1], pose)
        if plan.path is None:
            figures.draw_target(canvas, view, plan, goal_points[-1])
        if shown.working:
            overlays.draw_working(canvas, view, pose)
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
