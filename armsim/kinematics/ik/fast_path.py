"""The closed forms written out for the commonest call of `ik`: one target, and no present pose.

Each gives what the general solver would, in a small part of its time. At anything delicate, such as a
straight elbow or a joint on its limit, it gives no poses, and so leaves the target to that solver.
"""

from collections.abc import Callable, Sequence
from math import atan2, cos, hypot, pi, sin, sqrt, tau

from armsim.arrays import Pose
from armsim.kinematics.ik.turntable_shape import TurntableShape
from armsim.kinematics.joints import REACHED
from armsim.kinematics.limits import SLACK, Limits

PLAIN = (float, int)  # what they take. Anything else needs checking first.
FastPath = Callable[..., list[Pose]]
_NOISE = 1e-12  # of a length², within which the elbow counts as in line


def _nothing(*_: float) -> list[Pose]:
    return []


def _turns(limits: Limits) -> list[tuple[float, float, float]]:
    """For each joint (low, high, top). Its allowed turn nearest to 0 lies within 2π below `top`."""
    return [(low, high, min(max(pi, low + tau), high) + SLACK) for low, high in limits.ranges]


def planar_fast_path(lengths: Sequence[float], limits: Limits) -> FastPath:
    """A function of x and y, and for three links φ."""
    if len(lengths) > 3 or not limits.apart:
        return _nothing
    return (_one_link, _two_links, _three_links)[len(lengths) - 1](lengths, limits)


def _one_link(lengths: Sequence[float], limits: Limits) -> FastPath:
    (length,), ((low, high, top),) = lengths, _turns(limits)

    def solve(x: float, y: float) -> list[Pose]:
        angle = top - (top - atan2(y, x)) % tau
        return [(angle,)] if low <= angle <= high and abs(hypot(x, y) / length - 1) < REACHED else []

    return solve


def _two_links(lengths: Sequence[float], limits: Limits) -> FastPath:
    (l1, l2), noise = lengths, _NOISE * sum(lengths) ** 2
    outer2, inner2, sum2, difference2 = (l1 + l2) ** 2, (l1 - l2) ** 2, l1 * l1 + l2 * l2, l1 * l1 - l2 * l2
    (low1, high1, top1), (low2, high2, top2) = _turns(limits)

    def solve(x: float, y: float) -> list[Pose]:
        r2 = x * x + y * y
        outside, inside = outer2 - r2, r2 - inner2
        if not (outside > noise and inside > noise):
            return []
        area = sqrt(outside * inside)
        aim, beta, bend = atan2(y, x), atan2(area, r2 + difference2), atan2(area, r2 - sum2)
        found: list[Pose] = []
        for shoulder, elbow in ((aim - beta, bend), (aim + beta, -bend)):
            q1, q2 = top1 - (top1 - shoulder) % tau, top2 - (top2 - elbow) % tau
            if low1 <= q1 <= high1 and low2 <= q2 <= high2:
                found.append((q1, q2))
            elif q1 > low1 - SLACK and q2 > low2 - SLACK:
                return []
        return found

    return solve


def _three_links(lengths: Sequence[float], limits: Limits) -> FastPath:
    (l1, l2, l3), noise, free = lengths, _NOISE * sum(lengths) ** 2, limits.free
    outer2, inner2, sum2, difference2 = (l1 + l2) ** 2, (l1 - l2) ** 2, l1 * l1 + l2 * l2, l1 * l1 - l2 * l2
    (low1, high1, top1), (low2, high2, top2), (low3, high3, top3) = _turns(limits)

    def solve(x: float, y: float, phi: float) -> list[Pose]:
        x, y = x - l3 * cos(phi), y - l3 * sin(phi)
        r2 = x * x + y * y
        outside, inside = outer2 - r2, r2 - inner2
        if not (outside > noise and inside > noise):
            return []
        area = sqrt(outside * inside)
        aim, beta, bend = atan2(y, x), atan2(area, r2 + difference2), atan2(area, r2 - sum2)
        down1, up1 = top1 - (top1 - aim + beta) % tau, top1 - (top1 - aim - beta) % tau
        down3, up3 = top3 - (top3 - phi + down1 + bend) % tau, top3 - (top3 - phi + up1 - bend) % tau
        if free:
            return [(down1, bend, down3), (up1, -bend, up3)]
        found: list[Pose] = []
        for q1, q2, q3 in (
            (down1, top2 - (top2 - bend) % tau, down3),
            (up1, top2 - (top2 + bend) % tau, up3),
        ):
            if low1 <= q1 <= high1 and low2 <= q2 <= high2 and low3 <= q3 <= high3:
                found.append((q1, q2, q3))
            elif q1 > low1 - SLACK and q2 > low2 - SLACK and q3 > low3 - SLACK:
                return []
        return found

    return solve


def turntable_fast_path(shape: TurntableShape | None, limits: Limits) -> FastPath:
    """A function of x, y and z, and for three links φ. It is for shapes with no offset to the side."""
    if not shape or not shape.exact or shape.side or (len(shape.lengths) == 3 and shape.tool is None):
        return _nothing
    sums = [bound for bound in limits.bounds if bound.first != bound.joint]
    if sums and any(high - low >= tau for low, high in limits.ranges):  # one turn may bar another's
        return _nothing
    (l1, l2, l3), moving = (*shape.lengths, 0.0)[:3], len(shape.signs)
    outer2, inner2, sum2, difference2 = (l1 + l2) ** 2, (l1 - l2) ** 2, l1 * l1 + l2 * l2, l1 * l1 - l2 * l2
    noise, tool, idle = (
        _NOISE * sum(shape.lengths) ** 2,
        shape.tool or 0.0,
        limits.clamp([0.0] * limits.count),
    )
    (axis_x, axis_y), ahead, height = shape.axis, shape.shoulder_reach + shape.gripper, shape.shoulder_height
    (sign1, sign2, sign3, sign4), rest = (*shape.signs, 0.0)[:4], idle[moving:]
    turns = [(*turn, turn[2] + offset) for turn, offset in zip(_turns(limits), shape.offsets, strict=False)]
    (low1, high1, top1, from1), (low2, high2, top2, from2), (low3, high3, top3, from3) = turns[:3]
    low4, high4, top4, from4 = turns[-1]

    def solve(x: float, y: float, z: float, phi: float | None = None) -> list[Pose]:
        x, y, z = x - axis_x, y - axis_y, z - height
        reach2 = x * x + y * y
        if not reach2 > noise or (phi is None) != (moving == 3):
            return []
        found: list[Pose] = []
        reach, bearing, heading = sqrt(reach2), atan2(y, x), 0.0
        for yaw, out in ((bearing, reach - ahead), (bearing + pi, -reach - ahead)):
            q1, up = top1 - (from1 - sign1 * yaw) % tau, z
            if q1 < low1 - SLACK:
                continue
            if phi is not None:
                heading = (phi if yaw is bearing else pi - phi) - tool
                out, up = out - l3 * cos(heading), z - l3 * sin(heading)
            r2 = out * out + up * up
            outside, inside = outer2 - r2, r2 - inner2
            if not (outside > noise and inside > noise):
                if outside < -0.01 * outer2 or inside < -0.01 * outer2:
                    continue
                return []
            area = sqrt(outside * inside)
            aim, beta, bend = atan2(up, out), atan2(area, r2 + difference2), atan2(area, r2 - sum2)
            for shoulder, elbow in ((aim - beta, bend), (aim + beta, -bend)):
                q2, q3 = top2 - (from2 - sign2 * shoulder) % tau, top3 - (from3 - sign3 * elbow) % tau
                if q2 < low2 - SLACK or q3 < low3 - SLACK:
                    continue
                if not (low1 <= q1 <= high1 and low2 <= q2 <= high2 and low3 <= q3 <= high3):
                    return []
                pose: Pose = (q1, q2, q3)
                if phi is not None:
                    q4 = top4 - (from4 - sign4 * (heading - shoulder - elbow)) % tau
                    if q4 < low4 - SLACK:
                        continue
                    if not low4 <= q4 <= high4:
                        return []
                    pose += (q4,)
                for bound in sums:
                    if not bound.low - SLACK <= bound.value(pose) <= bound.high + SLACK:
                        break
                else:
                    found.append(pose + rest)
        return found

    return solve
