"""The geometry behind the equations, drawn over the arm."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import OTHER_ELBOW
from armsim.kinematics.limits import wrap
from armsim.render.canvas import Canvas, Spot, polar
from armsim.render.labels import Labels
from armsim.render.linkage import link_radii
from armsim.render.views import TopView, View
from armsim.units import angle_text

ELLIPSE_SECONDS = 0.25  # the ellipse shows how far the tip would go in this time
_CIRCLE = np.column_stack([f(np.linspace(0, math.tau, 48)) for f in (np.cos, np.sin)])
_jacobian = lru_cache(maxsize=1)(Arm.jacobian)  # each view asks for it


@lru_cache(maxsize=1)
def other_elbow(arm: Arm, pose: Pose) -> Pose | None:
    """The other way to the same tip, if the limits allow one."""
    if not arm.is_bent(pose):
        return None
    found = arm.solutions(arm.tip_point(pose), arm.held_phi(pose), pose, OTHER_ELBOW[arm.elbow(pose)])
    return min(found, key=lambda other: abs(other[0] - pose[0]) if arm.shape else 0.0, default=None)


def _labels(canvas: Canvas, view: View, spots: Sequence[Spot]) -> Labels:
    labels = Labels(canvas, view.camera.rect.inflate(0, -canvas.px(38)))  # clear of the axes' names
    labels.avoid(spots, 2 * max(link_radii(canvas, view)) + 4)
    labels.avoid([spots[-1]] * 2, 30)  # the target's marker
    return labels


def _draw_angle(
    canvas: Canvas, labels: Labels, joint: int, angle: float, centre: Spot, start: float, sweep: float
) -> None:
    radius, colour, chords = canvas.px(34), canvas.theme.joints[joint], 1 + int(5 * abs(sweep))
    directions = [start + sweep * index / chords for index in range(chords + 1)]
    canvas.dashed(centre, polar(centre, start, 1.5 * radius), canvas.theme.muted)
    canvas.polylines([[polar(centre, a, radius + side) for a in directions] for side in (-0.4, 0.4)], colour)
    labels.avoid([polar(centre, start + sweep * third / 3, radius) for third in range(4)], 4)
    labels.add(f"θ{joint + 1} {angle_text(angle, 1)}", centre, start + sweep / 2, radius + 4, colour)


def draw_working(canvas: Canvas, view: View, points: Array, pose: Pose) -> None:
    """The angles, the wrist point, and the triangle that the law of cosines solves."""
    if view.arm.dimensions == 3 and not view.arm.shape:
        return
    arm, theme, spots = view.arm, canvas.theme, view.project(points, pose).tolist()
    labels = _labels(canvas, view, spots)
    if arm.takes_phi and arm.dimensions == 2:
        labels.avoid([spots[-1], polar(spots[-1], sum(pose), canvas.px(56))], 12)  # the target's arrow
    first, turns, values = 0, list(pose), arm.principal(pose)
    if shape := arm.shape:
        first, turns = (
            (0, [shape.yaw(pose)]) if isinstance(view, TopView) else (1, list(shape.to_plane(pose)))
        )
        pose = (shape.yaw(pose), *(shape.sign * angle for angle in shape.to_plane(pose)))
    for joint, turn in enumerate(turns, first):
        is_own = abs(wrap(pose[joint] - values[joint])) < 1e-9  # then it reads as in the panel and the plot
        angle = values[joint] if is_own else wrap(pose[joint])
        _draw_angle(canvas, labels, joint, angle, spots[joint], sum(turns[: joint - first]), wrap(turn))
    if len(turns) > 1 and arm.closed_form:
        shoulder, wrist = spots[first], spots[first + 2]
        canvas.dashed(shoulder, wrist, theme.text)
        labels.avoid([shoulder, wrist], 4)
        along = math.atan2(shoulder[1] - wrist[1], wrist[0] - shoulder[0])
        outwards = along + math.copysign(math.pi / 2, math.sin(turns[1]))
        length = arm.unit.length(math.dist(points[first], points[first + 2]))
        labels.add(
            f"r {length}", polar(shoulder, along, math.dist(shoulder, wrist) / 2), outwards, 4, theme.text
        )
        if len(spots) > first + 3:
            canvas.disc(wrist, 15, theme.text, hole=13.5)
            labels.add("wrist", wrist, outwards, canvas.px(18), theme.text)
    labels.draw()


def draw_ellipse(canvas: Canvas, view: View, tip: Array, pose: Pose) -> None:
    """With J the Jacobian as this view sees it, the ellipse is a circle under any A with A·Aᵀ = J·Jᵀ."""
    nudges = 1e-4 * _jacobian(view.arm, pose)[: view.arm.dimensions].T
    spots = view.project(np.concatenate([tip[None], tip + nudges]), pose)
    seen = (spots[1:] - spots[0]) * (1e4 * ELLIPSE_SECONDS)
    (xx, xy), (_, yy) = (seen.T @ seen).tolist()
    a = math.sqrt(xx + 1e-9)
    factor = [[a, xy / a], [0, math.sqrt(max(yy - (xy / a) ** 2, 0))]]
    canvas.curve(spots[0] + _CIRCLE @ factor, canvas.theme.terms[2], bold=True)


def draw_frames(canvas: Canvas, view: View, pose: Pose, taken: Iterable[Array]) -> None:
    """The labels keep clear of the pixels that are `taken`."""
    arm = view.arm
    frames = arm.frames(pose)
    # DH parameters are measured along x and z. A small view has room to name only the joints' axes.
    named = "xz" if min(view.camera.rect.size) > canvas.px(340) and arm.joint_count <= 4 else "z"
    labels = _labels(canvas, view, view.project(frames[:, :3, 3], pose).tolist())
    for x, y in taken:
        labels.avoid([(x, y - canvas.px(8)), (x, y + canvas.px(8))], 22)
    origins, length = frames[:, :3, 3], 0.17 * min(1, 4 / arm.joint_count) * arm.reach
    starts = view.project(origins, pose).tolist()
    tips = view.project(origins + length * frames[:, :3, :3].transpose(2, 0, 1), pose).tolist()
    for axis in (1, 0, 2):  # the named ones last, as one frame's y often lies along another's z
        name, colour = "xyz"[axis], canvas.theme.axes[axis]
        for index, (start, end) in enumerate(zip(starts, tips[axis], strict=True)):
            canvas.line(start, end, canvas.theme.background, 4)
            canvas.arrow(start, end, colour, 1.8)
            labels.avoid([start, end], 3)
            if name in named:
                labels.add(f"{name}{index}", end, math.atan2(start[1] - end[1], end[0] - start[0]), 2, colour)
    labels.draw()
