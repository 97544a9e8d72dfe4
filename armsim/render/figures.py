"""The arm, and what is drawn round it in every view."""

import math
from itertools import pairwise

import numpy as np

from armsim.arrays import Array, Mask, Point, Pose
from armsim.kinematics.dh import DHArm
from armsim.motion.shapes import GLIDE, TRAVEL
from armsim.render.canvas import Canvas, polar
from armsim.render.theme import Colour, mix
from armsim.render.trails import Traces
from armsim.render.views import OrbitView, TopView, View
from armsim.simulation.planner import Plan

_FADES = 10  # shades along a trace
_MOST_PREVIEW = 40_000  # points


def link_width(canvas: Canvas, view: View) -> float:
    return round(min(max(view.camera.scale * view.arm.reach / canvas.scale / 24, 5.0), 15.0))


def draw_outline(canvas: Canvas, view: View, spots: Array, colour: Colour) -> None:
    """An arm in one flat colour: a ghost, or a shadow."""
    width, places = link_width(canvas, view), spots.tolist()
    for start, end in pairwise(places):
        canvas.line(start, end, colour, 0.8 * width)
    for place in places:
        canvas.disc(place, 0.55 * width, colour)


def draw_arm(
    canvas: Canvas, view: View, points: Array, pose: Pose, selected: int | None, loaded: bool
) -> None:
    theme, width, count = canvas.theme, link_width(canvas, view), view.arm.joint_count
    spots = view.project(points, pose).tolist()
    order = list(range(len(spots) - 1))
    if isinstance(view, OrbitView | TopView):  # the far links first
        depths = points @ view.orbit.axes[2] if isinstance(view, OrbitView) else points[:, 2]
        order.sort(key=lambda link: depths[link] + depths[link + 1])
    canvas.disc(spots[0], 1.35 * width, theme.border)
    for link in order:
        colour = theme.joints[link] if link < count else theme.muted
        size = width * (1 - 0.12 * link)
        canvas.line(spots[link], spots[link + 1], colour, size)
        canvas.disc(spots[link + 1], size / 2, colour)
    for joint in (link for link in order if link < count):
        size = width * (0.9 - 0.08 * joint)
        canvas.disc(spots[joint], size + 1.5, theme.background)
        canvas.disc(spots[joint], size, theme.joints[joint])
        canvas.disc(spots[joint], 0.42 * size, theme.text if joint == selected else theme.background)
    if loaded:
        canvas.disc(spots[-1], 0.95 * width, theme.muted)
    canvas.disc(spots[-1], max(0.3 * width, 2.5), theme.text)


def draw_target(canvas: Canvas, view: View, plan: Plan, goal_tip: Array) -> None:
    colour = canvas.theme.warning if plan.problem else canvas.theme.target
    (x, y), reached = view.project(np.array([plan.target, goal_tip]), plan.goal).tolist()

    def towards(angle: float, points: float) -> tuple[float, float]:
        return polar((x, y), angle, canvas.scale * points)

    if plan.problem and not plan.misfit and math.dist((x, y), reached) > 4:
        canvas.dashed((x, y), reached, colour)
    canvas.disc((x, y), 11, colour, hole=9)
    for quarter in range(4):
        canvas.line(towards(quarter * math.pi / 2, 6), towards(quarter * math.pi / 2, 15), colour, 1.5)
    if view.arm.takes_phi and not plan.misfit:
        phi = plan.target_phi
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
    last = spots.shape[1] - 1
    for point in range(2 if isinstance(view.arm, DHArm) else 1, last + 1):
        colour = theme.text if point == last else (*theme.joints, theme.muted)[point]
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


def _runs(spots: Array, joined: Mask) -> list[Array]:
    """The stretches of `spots` in which each is `joined` to the one before."""
    edges = np.flatnonzero(np.diff(joined.astype(int), prepend=0, append=0)).tolist()
    runs = [spots[max(start - 1, 0) : end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    stride = 1 + len(spots) // _MOST_PREVIEW
    return [np.vstack([run[:-1:stride], run[-1:]]) for run in runs]


def draw_route(canvas: Canvas, view: View, plan: Plan) -> None:
    """The path that is being followed, or the one that did not fit with its bad stretches marked."""
    theme = canvas.theme
    route = plan.misfit.route if plan.misfit else plan.path
    if route is None:
        return
    spots, drawn = view.project(route.points, plan.goal), route.kinds > (TRAVEL if plan.misfit else GLIDE)
    for run in _runs(spots, drawn):
        canvas.curve(run, mix(theme.region, theme.target, 0.55))
    for run in _runs(spots, drawn & plan.misfit.bad) if plan.misfit else ():
        canvas.curve(run, theme.warning, bold=True)


def draw_force(canvas: Canvas, view: View, tip: Array, pose: Pose, force: Point, full_force: float) -> None:
    size = math.hypot(*force)
    if size:
        length = view.arm.reach * min(max(0.5 * size / full_force, 0.15), 0.6)
        start, end = view.project(np.array([tip, tip + np.array(force) * length / size]), pose)
        canvas.arrow(start, end, canvas.theme.warning, 3)
        label = (end[0] + canvas.px(10), end[1])
        canvas.text(f"{size:.3g} N", label, canvas.theme.warning, 12, backing=canvas.theme.background)
