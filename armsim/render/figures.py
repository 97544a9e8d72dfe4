"""The arm, and what is drawn round it in every view."""

import math
from itertools import pairwise

import numpy as np
from pygame import Rect

from armsim.arrays import Array, Mask, Point, Pose
from armsim.kinematics.arm import Arm
from armsim.motion.shapes import GLIDE, TRAVEL
from armsim.motion.timing import PathTrajectory
from armsim.motion.tracing import PathDoesNotFit
from armsim.render.canvas import Canvas, polar
from armsim.render.theme import Colour, mix
from armsim.render.trails import Traces
from armsim.render.views import SideView, TopView, View
from armsim.simulation.planner import Plan

_FADES = 10  # shades along a trace
_MOST_PREVIEW = 40_000  # points


def link_width(canvas: Canvas, view: View) -> float:
    """Many short links are drawn thinner, or their joints would hide them."""
    count, reach = view.arm.joint_count, view.camera.scale * view.arm.reach / canvas.scale
    return round(min(max(reach / max(24, 4.5 * count), 5.0 if count <= 4 else 3.0), 15.0))


def draw_outline(canvas: Canvas, view: View, spots: Array, colour: Colour) -> None:
    """An arm in one flat colour: a ghost, or a shadow."""
    width, places = link_width(canvas, view), spots.tolist()
    for start, end in pairwise(places):
        canvas.line(start, end, colour, 0.8 * width)
    for place in places:
        canvas.disc(place, 0.55 * width, colour)


def link_colours(canvas: Canvas, arm: Arm) -> list[Colour]:
    """From the base to the tip. A link that only follows is grey."""
    own = {index: canvas.theme.joints[joint] for joint, index in enumerate(arm.chain.driven)}
    return [own.get(index, canvas.theme.muted) for index in arm.chain.path]


def draw_arm(
    canvas: Canvas, view: View, points: Array, pose: Pose, selected: int | None, loaded: bool
) -> None:
    theme, width, chain = canvas.theme, link_width(canvas, view), view.arm.chain
    spots, colours = view.project(points, pose).tolist(), link_colours(canvas, view.arm)
    order, taper = list(range(len(colours))), min(1.0, 3 / len(colours))
    if isinstance(view, TopView):  # the low links first
        order.sort(key=lambda link: points[link, 2] + points[link + 1, 2])
    if isinstance(view, SideView) and points[0, 2] > 0:  # the column that it stands on
        canvas.line(view.project(points[0] * (1, 1, 0), pose).tolist(), spots[0], theme.border, 1.6 * width)
    canvas.disc(spots[0], 1.35 * width, theme.border)
    for link in order:
        size = width * (1 - 0.12 * taper * link)
        canvas.line(spots[link], spots[link + 1], colours[link], size)
        canvas.disc(spots[link + 1], size / 2, colours[link])
    for link in (link for link in order if chain.path[link] in chain.driven):
        size = width * (0.9 - 0.08 * taper * link)
        canvas.disc(spots[link], size + 1.5, theme.background)
        canvas.disc(spots[link], size, colours[link])
        chosen = chain.driven.index(chain.path[link]) == selected
        canvas.disc(spots[link], 0.42 * size, theme.text if chosen else theme.background)
    if loaded:
        canvas.disc(spots[-1], 0.95 * width, theme.muted)
    canvas.disc(spots[-1], max(0.3 * width, 2.5), theme.text)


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


def _runs(spots: Array, joined: Mask) -> list[Array]:
    """The stretches of `spots` in which each is `joined` to the one before."""
    edges = np.flatnonzero(np.diff(joined.astype(int), prepend=0, append=0)).tolist()
    runs = [spots[max(start - 1, 0) : end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    stride = 1 + len(spots) // _MOST_PREVIEW
    return [np.vstack([run[:-1:stride], run[-1:]]) for run in runs]


def draw_route(
    canvas: Canvas, view: View, pose: Pose, path: PathTrajectory | None, misfit: PathDoesNotFit | None
) -> None:
    """The path that is being followed, and the last one that did not fit, with its bad stretches marked."""
    theme, faint = canvas.theme, mix(canvas.theme.region, canvas.theme.target, 0.55)
    for run in _runs(view.project(path.points, pose), path.kinds > GLIDE) if path else ():
        canvas.curve(run, faint)
    if misfit:
        spots, drawn = view.project(misfit.route.points, pose), misfit.route.kinds > TRAVEL
        for run in _runs(spots, drawn):
            canvas.curve(run, faint)
        for run in _runs(spots, drawn & misfit.bad):
            canvas.curve(run, theme.warning, bold=True)


def draw_force(canvas: Canvas, view: View, tip: Array, pose: Pose, force: Point, full_force: float) -> None:
    size = math.hypot(*force)
    if size:
        length = view.arm.reach * min(max(0.5 * size / full_force, 0.15), 0.6)
        start, end = view.project(np.array([tip, tip + np.array(force) * length / size]), pose)
        canvas.arrow(start, end, canvas.theme.warning, 3)
        label = (end[0] + canvas.px(10), end[1])
        canvas.text(f"{size:.3g} N", label, canvas.theme.warning, 12, backing=canvas.theme.background)
