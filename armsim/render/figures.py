"""What is drawn round the arm in every view: its target, traces, ink and routes."""

import math
from itertools import pairwise

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Mask, Point, Pose
from armsim.motion.blending import Blend
from armsim.motion.path_ik import PathDoesNotFit
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import GLIDE, TRAVEL
from armsim.planning.stages import Plan
from armsim.render.canvas import Canvas, Spot, polar
from armsim.render.linkage import link_colours
from armsim.render.theme import Colour, mix
from armsim.render.trails import Traces
from armsim.render.views import View

_FADES = 10  # shades along a trace
_MOST_PREVIEW = 40_000  # points


def _marker_size(canvas: Canvas, view: View) -> float:
    return 1.0 if min(view.camera.rect.size) > canvas.px(240) else 0.7


def target_space(canvas: Canvas, view: View, plan: Plan) -> Rect:
    """What the target's marker covers. A path has none."""
    x, y = view.project(np.array(plan.target), plan.goal).tolist()
    half = canvas.px(16 * _marker_size(canvas, view))
    if plan.path is not None or not abs(x) + abs(y) < 1e6:
        return Rect(0, 0, 0, 0)
    return Rect(x - half, y - half, 2 * half, 2 * half)


def draw_target(canvas: Canvas, view: View, plan: Plan, goal_tip: Array) -> None:
    colour = canvas.theme.warning if plan.problem else canvas.theme.target
    (x, y), reached = view.project(np.array([plan.target, goal_tip]), plan.goal).tolist()

    size = _marker_size(canvas, view)

    def towards(angle: float, points: float) -> tuple[float, float]:
        return polar((x, y), angle, canvas.scale * size * points)

    if plan.problem and not plan.misfit and math.dist((x, y), reached) > 4:
        canvas.dashed((x, y), reached, colour)
    canvas.disc((x, y), 11 * size, colour, hole=9 * size)
    for quarter in range(4):
        canvas.line(towards(quarter * math.pi / 2, 6), towards(quarter * math.pi / 2, 15), colour, 1.5)
    if view.arm.takes_phi and view.arm.dimensions == 2 and not plan.misfit:
        phi = plan.target_phi(view.arm)
        canvas.arrow(towards(phi, 11), towards(phi, 42), colour)
        canvas.text("φ", towards(phi, 52), colour, 13, "center")


def draw_traces(
    canvas: Canvas, view: View, traces: Traces, pose: Pose, now: float, since: float | None = None
) -> None:
    """With `since`, only their newest end."""
    first = 0 if since is None else int(traces.times.searchsorted(since))
    if len(traces.times) - first < 2:
        return
    theme, spots = canvas.theme, view.project(traces.points[first:], pose)
    shades = [(0, len(spots), 1.0 if traces.fade else 0.6)]
    if traces.fade and since is None:
        edges = traces.times.searchsorted(now - traces.seconds * np.arange(_FADES, -1, -1) / _FADES).tolist()
        shades = [(start, end, n / _FADES) for n, (start, end) in enumerate(pairwise(edges), 1)]
    last, colours = spots.shape[1] - 1, [*link_colours(canvas, view.arm), theme.text]
    for point in range(min(view.arm.dimensions - 1, last), last + 1):
        colour = colours[point]
        bands = [(start, end, mix(theme.region, colour, share)) for start, end, share in shades]
        canvas.banded_curve(spots[:, point], bands, bold=point == last)


def draw_stroke(canvas: Canvas, spots: Array) -> None:
    """Points are kept two pixels apart: many tiny overlapping lines would lose their smooth edges."""
    if not len(spots):
        return
    along = np.linalg.norm(np.diff(spots, axis=0, prepend=spots[:1]), axis=1).cumsum()
    if along[-1] < 1:
        canvas.disc(spots[0].tolist(), 0.9, canvas.theme.ink)
    kept = np.unique(along // 2, return_index=True)[1]
    canvas.curve(np.vstack([spots[kept], spots[-1:]]), canvas.theme.ink, bold=True)


def runs(spots: Array, joined: Mask) -> list[Array]:
    """The stretches of `spots` in which each is `joined` to the one before."""
    edges = np.flatnonzero(np.diff(joined.astype(int), prepend=0, append=0)).tolist()
    found = [spots[max(start - 1, 0) : end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    stride = 1 + len(spots) // _MOST_PREVIEW
    return [np.vstack([run[:-1:stride], run[-1:]]) for run in found]


def draw_route(
    canvas: Canvas, view: View, pose: Pose, path: PathTrajectory | None, misfit: PathDoesNotFit | None
) -> None:
    """The path that is being followed, and the last one that did not fit, with its bad stretches marked."""
    theme, faint = canvas.theme, mix(canvas.theme.region, canvas.theme.target, 0.55)
    for run in runs(view.project(path.points, pose), path.span_types > GLIDE) if path else ():
        canvas.curve(run, faint)
    if misfit:
        spots, drawn = view.project(misfit.path.points, pose), misfit.path.span_types > TRAVEL
        for run in runs(spots, drawn):
            canvas.curve(run, faint)
        for run in runs(spots, drawn & misfit.bad):
            canvas.curve(run, theme.warning, bold=True)


def draw_dotted(canvas: Canvas, spots: Array, colour: Colour) -> None:
    along = np.linalg.norm(np.diff(spots, axis=0, prepend=spots[:1]), axis=1).cumsum()
    marks = np.linspace(0, along[-1], min(int(along[-1] / canvas.px(7)) + 2, 600))
    for x, y in zip(*(np.interp(marks, along, values).tolist() for values in spots.T), strict=True):
        canvas.disc((round(2 * x) / 2, round(2 * y) / 2), 1.4, colour)


def draw_detour(canvas: Canvas, view: View, pose: Pose, route: Blend) -> None:
    """The way that the tip takes round obstacles."""
    tips = view.arm.tip(route.at(np.linspace(0, route.duration, 300)))
    draw_dotted(canvas, view.project(tips, pose), canvas.theme.target)


def draw_cross(canvas: Canvas, at: Spot, colour: Colour) -> None:
    """The mark of a pose that collides."""
    for width, ink in ((4.5, canvas.theme.background), (2.2, colour)):
        for angle in (math.pi / 4, -math.pi / 4):
            canvas.line(polar(at, angle, canvas.px(7)), polar(at, angle, -canvas.px(7)), ink, width)


def draw_force(canvas: Canvas, view: View, tip: Array, pose: Pose, force: Point, full_force: float) -> None:
    size = math.hypot(*force)
    if size:
        length = view.arm.reach * min(max(0.5 * size / full_force, 0.15), 0.6)
        start, end = view.project(np.array([tip, tip + np.array(force) * length / size]), pose)
        canvas.arrow(start, end, canvas.theme.warning, 3)
        label = (end[0] + canvas.px(10), end[1])
        canvas.text(f"{size:.3g} N", label, canvas.theme.warning, 12, backing=canvas.theme.background)


def draw_flag(canvas: Canvas, foot: Spot) -> None:
    colour, cloth = canvas.theme.accent, np.array([[0, -26], [16, -20], [0, -14]]) * canvas.scale + foot
    canvas.line(foot, cloth[0].tolist(), colour, 2)
    canvas.polygon(cloth, colour)
    canvas.disc(foot, 4, colour)
