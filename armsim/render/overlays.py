"""The geometry behind the equations, drawn over the arm."""

import math

import numpy as np

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import OTHER_ELBOW, Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.limits import wrap
from armsim.kinematics.velocity import velocity_ellipse
from armsim.render.canvas import Canvas
from armsim.render.figures import draw_outline, link_width
from armsim.render.labels import Labels
from armsim.render.theme import mix
from armsim.render.views import OrbitView, TopView, View
from armsim.units import angle_text

ELLIPSE_SECONDS = 0.25  # the ellipse shows how far the tip would go in this time


def other_elbow(arm: Arm, pose: Pose) -> Pose | None:
    """The other way to the same tip, if the limits allow one."""
    if not arm.is_bent(pose):
        return None
    phi = sum(pose) if arm.takes_phi else None
    found = arm.solutions(arm.tip_point(pose), phi, pose, OTHER_ELBOW[arm.elbow(pose)])
    return min(found, key=lambda other: abs(other[0] - pose[0]) * isinstance(arm, DHArm), default=None)


def draw_other_elbow(canvas: Canvas, view: View, other: Pose) -> None:
    spots = view.project(view.arm.points(other), other)
    draw_outline(canvas, view, spots, mix(canvas.theme.region, canvas.theme.target, 0.22))


def _labels(canvas: Canvas, view: View, spots: Array) -> Labels:
    labels = Labels(canvas, view.camera.rect)
    labels.avoid(spots, link_width(canvas, view) + 2)
    labels.avoid(spots[[-1, -1]], 30, 1)  # the target's marker
    return labels


def _draw_angle(
    canvas: Canvas, labels: Labels, joint: int, angle: float, centre: Array, span: tuple[float, float]
) -> None:
    """An arc at `centre`, from the direction span[0] and through span[1]."""
    radius, colour = canvas.px(34), canvas.theme.joints[joint]
    chords = 1 + int(6 * abs(span[1]))
    directions = span[0] + span[1] / chords * np.arange(chords + 1)
    rays = np.column_stack([np.cos(directions), -np.sin(directions)])
    canvas.dashed(centre.tolist(), (centre + 1.5 * radius * rays[0]).tolist(), canvas.theme.muted)
    canvas.curve(centre + radius * rays, colour, bold=True)
    labels.avoid(centre + radius * rays, 3, 1)
    labels.add(
        f"θ{joint + 1} {angle_text(wrap(angle), 1)}", centre, span[0] + span[1] / 2, radius + 4, colour
    )


def draw_working(canvas: Canvas, view: View, pose: Pose) -> None:
    """The angles, the wrist point, and the triangle that the law of cosines solves."""
    if isinstance(view, OrbitView):
        return
    arm, theme, points = view.arm, canvas.theme, view.arm.points(pose)
    spots = view.project(points, pose)
    labels = _labels(canvas, view, spots)
    if arm.takes_phi:  # the target's φ arrow
        ahead = canvas.px(62) * np.array([math.cos(sum(pose)), -math.sin(sum(pose))])
        labels.avoid(np.array([spots[-1], spots[-1] + ahead]), 12, 6)
    first, turns = 0, list(pose)
    if isinstance(arm, DHArm):
        in_plane = list(arm.turntable.shape.to_plane(pose))
        first, turns = (0, [arm.yaw(pose)]) if isinstance(view, TopView) else (1, in_plane)
        pose = tuple(angle + row.theta for angle, row in zip(pose, arm.rows, strict=True))
    for joint, turn in enumerate(turns, first):
        _draw_angle(
            canvas, labels, joint, pose[joint], spots[joint], (sum(turns[: joint - first]), wrap(turn))
        )
    if len(turns) > 1:
        shoulder, wrist = spots[first], spots[first + 2]
        canvas.dashed(shoulder.tolist(), wrist.tolist(), theme.text)
        labels.avoid(spots[[first, first + 2]], 4, 30)
        outwards = math.atan2(shoulder[1] - wrist[1], wrist[0] - shoulder[0])
        outwards += math.copysign(math.pi / 2, math.sin(turns[1]))
        length = arm.unit.length(math.dist(points[first], points[first + 2]))
        labels.add(f"r {length}", (shoulder + wrist) / 2, outwards, 4, theme.text)
        if len(spots) > first + 3:
            canvas.disc(wrist, 15, theme.text, hole=13.5)
            labels.add("wrist", wrist, outwards, canvas.px(18), theme.text)
    labels.draw()


def draw_ellipse(canvas: Canvas, view: View, tip: Array, pose: Pose) -> None:
    directions, sizes = velocity_ellipse(view.arm, pose)
    shifted = view.project(np.vstack([tip, tip + 1e-4 * (directions * sizes).T]), pose)
    # The outline of its shadow in this view is an ellipse too.
    axes, lengths, _ = np.linalg.svd((shifted[1:] - shifted[0]).T * 1e4 * ELLIPSE_SECONDS)
    turn = np.linspace(0, math.tau, 60)
    circle = np.column_stack([np.cos(turn), np.sin(turn)]) * np.append(lengths, 0)[:2]
    canvas.curve(shifted[0] + circle @ axes.T, canvas.theme.terms[2], bold=True)


def draw_frames(canvas: Canvas, view: OrbitView, arm: DHArm, pose: Pose) -> None:
    frames = arm.frames(pose)
    labels = _labels(canvas, view, view.project(frames[:, :3, 3], pose))
    for index, frame in enumerate(frames):
        origin = frame[:3, 3]
        start, *ends = view.project(np.vstack([origin, origin + 0.17 * arm.reach * frame[:3, :3].T]), pose)
        for name, end, colour in zip("xyz", ends, canvas.theme.axes, strict=True):
            canvas.line(start, end, canvas.theme.background, 4)
            canvas.arrow(start, end, colour, 1.8)
            labels.avoid(np.array([start, end]), 3, 6)
            if name != "y":  # x and z are what the DH parameters are measured along
                labels.add(f"{name}{index}", end, math.atan2(start[1] - end[1], end[0] - start[0]), 2, colour)
    labels.draw()
