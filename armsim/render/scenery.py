"""All that is behind the arm in one view. It changes seldom, so it is kept as pictures."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from pygame import Surface

from armsim.motion.path_ik import PathDoesNotFit
from armsim.planning.stages import Plan
from armsim.render import figures, overlays
from armsim.render.canvas import Canvas
from armsim.render.linkage import draw_outline, draw_stand
from armsim.render.orbit import OrbitView
from armsim.render.props import Prop, draw_floor, draw_props
from armsim.render.solutions import collision
from armsim.render.theme import mix
from armsim.render.trails import Ink, Traces
from armsim.render.views import View
from armsim.simulation.simulation import Simulation

_FADE_SECONDS = 0.25  # between two redrawings of the whole trace


class StaticWorld(NamedTuple):
    """What keeps still round the arm."""

    props: tuple[Prop, ...]
    floor: float | None
    footing: float | None  # the height that the arm's stand reaches down to


class Scenery:
    """Cached layers of one view. Each is drawn again only when what it shows has changed."""

    def __init__(self, view: View) -> None:
        self.view, self.has_stand = view, True  # an arm with shapes of its own brings its base
        # Each is drawn over the one before: the grid; things, routes and ink; ghosts and traces.
        self._backdrop = self._ground = self._picture = Surface((1, 1))
        self._backdrop_key: Hashable = None
        self._ground_key: Hashable = None
        self._key: object = None
        self._inked, self._traced = 0, 0.0

    def draw(
        self,
        canvas: Canvas,
        simulation: Simulation,
        setting: StaticWorld,
        ink: Ink,
        traces: Traces | None,
        ghost: bool,
        twin: bool,
    ) -> None:
        """`ghost` shows the goal pose, and `twin` its other elbow."""
        view, plan, rect = self.view, simulation.plan, self.view.camera.rect
        backdrop_key = (view.backdrop_key(plan.goal), canvas.theme.name, canvas.scale)
        if backdrop_key != self._backdrop_key:
            view.draw_backdrop(canvas, plan.goal)
            self._backdrop_key, self._backdrop = backdrop_key, canvas.surface.subsurface(rect).copy()
        routes = (plan.path, plan.route, simulation.misfit) if view.shows_ink else None
        ground_key = (backdrop_key, setting, ink, ink.edition, routes, self.has_stand)
        if ground_key != self._ground_key:
            canvas.surface.blit(self._backdrop, rect)
            self._draw_ground(canvas, setting, plan, simulation.misfit)
            self._ground_key, self._ground = ground_key, canvas.surface.subsurface(rect).copy()
            self._picture, self._inked = self._ground.copy(), 0
        if view.shows_ink and self._inked < ink.count:
            self._add_ink(canvas, ink, plan)
        traces = traces if traces and len(traces.times) else None
        fading = traces and (traces, traces.edition, simulation.time // _FADE_SECONDS)
        labels = view.labels_clear_of(figures.target_space(canvas, view, plan))
        key = (ground_key, (ghost or twin) and plan.goal, ghost, twin, fading, labels)
        canvas.surface.blit(self._picture if key == self._key else self._ground, rect)
        if key != self._key:
            view.draw_labels(canvas, labels, view.upright and setting.floor is not None)
            self._draw_ghosts(canvas, simulation, ghost, twin)
            if traces:
                figures.draw_traces(canvas, view, traces, simulation.joints, simulation.time)
                self._traced = float(traces.times[-1])
            self._key = key
            self._picture.blit(canvas.surface, (0, 0), rect)
        elif traces:
            figures.draw_traces(canvas, view, traces, simulation.joints, simulation.time, self._traced)

    def _draw_ground(
        self, canvas: Canvas, setting: StaticWorld, plan: Plan, misfit: PathDoesNotFit | None
    ) -> None:
        view, theme = self.view, canvas.theme
        if isinstance(view, OrbitView):
            view.draw_props(canvas, setting.props)
        else:
            if view.upright and setting.floor is not None:
                draw_floor(canvas, view, setting.floor)
            if view.plane(plan.goal) is None:  # a cut turns with the arm, so it is drawn in each frame
                draw_props(canvas, view, setting.props, plan.goal)
            if self.has_stand:
                draw_stand(canvas, view, view.arm.points(plan.goal)[0], plan.goal, setting.footing)
        if view.shows_ink:
            figures.draw_route(canvas, view, plan.goal, plan.path, misfit)
            if plan.route:
                figures.draw_detour(canvas, view, plan.goal, plan.route)
        if view.title:
            corner = (view.camera.rect.right - canvas.px(8), view.camera.rect.top + 4)
            canvas.text(view.title, corner, theme.text, 12, "topright", True, backing=theme.background)

    def _add_ink(self, canvas: Canvas, ink: Ink, plan: Plan) -> None:
        points, starts = ink.since(self._inked)
        spots = self.view.project(points, plan.goal) - self.view.camera.rect.topleft
        if starts or ink.lifted or np.ptp(spots, axis=0).max() > 3:  # less is hidden under the tip
            for stroke in np.split(spots, starts):
                for paper in (self._ground, self._picture):
                    figures.draw_stroke(Canvas(paper, canvas.theme, canvas.scale), stroke)
            self._inked = ink.count

    def _draw_ghosts(self, canvas: Canvas, simulation: Simulation, ghost: bool, twin: bool) -> None:
        view, theme, plan, environment = self.view, canvas.theme, simulation.plan, simulation.loop.environment
        other = overlays.other_elbow(view.arm, plan.goal) if twin else None
        hits = other and environment.world.is_solid and collision(environment, other, plan.target)
        tint = theme.warning if hits else theme.target
        for pose, colour, share in ((other, tint, 0.22), (ghost and plan.goal, theme.text, 0.16)):
            if pose:
                spots = view.project(view.arm.points(pose), pose)
                draw_outline(canvas, view, spots, mix(theme.region, colour, share))
        if other and hits:
            elbow = view.project(view.arm.points(other)[view.arm.dimensions - 1], other).tolist()
            figures.draw_cross(canvas, elbow, theme.warning)
