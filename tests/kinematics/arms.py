"""Arms that many tests use, and forward kinematics written without armsim."""

import json
from math import inf, pi, tau
from pathlib import Path

import numpy as np

from armsim import DHArm, PlanarArm
from armsim.kinematics.servos import Servo

MEARM_ROWS = [(0, pi / 2, 0.055), (0.08, 0, 0), (0.12, 0, 0)]


def reference(name):
    return json.loads((Path(__file__).parents[1] / "reference" / name).read_text())


def rad(*degrees):
    return tuple(np.radians(degrees).tolist())


def limited(lengths, *degrees):
    return PlanarArm(lengths, [pair and rad(*pair) for pair in degrees])


def upright():
    return DHArm(MEARM_ROWS, servos=[Servo(pi, -1), Servo(pi, -1), Servo(pi, 1)], unit="mm")


def notebook():
    return DHArm(MEARM_ROWS, servos=[Servo(pi, -1), Servo(pi, 1), Servo(pi, -1)], unit="mm")


def kit():
    """Straight ahead is +y, the gripper stays level, and the last servo sets the forearm's slope."""
    servos = [Servo(range=rad(-45, 45)), Servo(range=rad(45, 135)), Servo(range=rad(-45, 45), linked=True)]
    rows = [(0, pi / 2, 0, pi / 2), (0.08, 0, 0), (0.08, 0, 0)]
    return DHArm(rows, gripper=0.068, servos=servos, unit="mm")


def lopsided():
    """A turntable arm with every option that the shape allows."""
    rows = [(0.1, -pi / 2, 0.3, 0.4), (0.5, 0, 0, -0.7), (0.35, 0, 0, 0.2)]
    return DHArm(rows, gripper=0.15)


def joints_of(arm, q):
    """(..., n) -> (..., k, dimensions): the base, the joints and the tip. Takes complex angles too."""
    q = np.asarray(q)
    zero = 0 * q[..., 0]
    if isinstance(arm, PlanarArm):
        x, y, heading, points = zero, zero, zero, [(zero, zero)]
        for joint, length in enumerate(arm.lengths):
            heading = heading + q[..., joint]
            x, y = x + length * np.cos(heading), y + length * np.sin(heading)
            points.append((x, y))
    else:
        base, upper, fore = arm.rows
        yaw, u = q[..., 0] + base.theta, q[..., 1] + upper.theta
        w, sign = u + q[..., 2] + fore.theta, np.sin(base.alpha)
        steps = [(0, 0), (base.a, base.d), (upper.a * np.cos(u), sign * upper.a * np.sin(u))]
        steps += [(fore.a * np.cos(w), sign * fore.a * np.sin(w)), (arm.gripper, 0)]
        out, up, points = zero, zero, []
        for further, higher in steps:
            out, up = out + further, up + higher
            points.append((out * np.cos(yaw), out * np.sin(yaw), up))
    return np.stack([np.stack(point, axis=-1) for point in points], axis=-2)


def tip_of(arm, q):
    return joints_of(arm, q)[..., -1, :]


def inside(arm, q, slack=1e-8):
    """Which poses keep every bound."""
    q = np.asarray(q)
    allowed = np.isfinite(q).all(axis=-1)
    for bound in arm.limits.bounds:
        total = q[..., bound.first : bound.joint + 1].sum(axis=-1)
        allowed &= (total >= bound.low - slack) & (total <= bound.high + slack)
    return allowed


def allowed_poses(arm, rng, count, delicate=0.0):
    """Random allowed poses. That share of the angles is at a limit, stretched, folded or at ±180°."""
    columns = []
    for low, high in arm.limits.ranges:
        low, high = (-pi, pi) if high - low == inf else (low, high)
        special = [low, high, *(angle for angle in pi * np.arange(-4, 5) if low <= angle <= high)]
        nudged = rng.choice(special, 40 * count) + rng.choice([0, 0, 0, 1e-12, -1e-9, 1e-6], 40 * count)
        plain = rng.uniform(low, high, 40 * count)
        columns.append(np.where(rng.random(40 * count) < delicate, np.clip(nudged, low, high), plain))
    poses = np.column_stack(columns)
    return poses[inside(arm, poses, 0)][:count]


def random_planar(rng, count):
    """Limits that are narrow, cross ±180°, exceed a turn or are missing; links that may be equal."""
    lengths = rng.uniform(0.2, 2, count) if rng.random() < 0.7 else rng.choice([1.0, 2.0], count)
    limits, servos = [], []
    for joint in range(count):
        middle = rng.choice([0, pi, rng.uniform(-4, 4)])
        half = rng.choice([rng.uniform(0.05, 3), rng.uniform(0.05, 3), pi / 2, pi, 4.5])
        span, kind = (middle - half, middle + half), rng.random()
        limits.append(span if kind < 0.6 else None)
        servos.append(Servo(range=span, linked=True) if joint and kind > 0.85 else None)
    return PlanarArm(lengths, limits, servos=servos)


def turn_apart(a, b):
    """The largest difference between angles, whole turns aside."""
    return np.abs((np.subtract(a, b) + pi) % tau - pi).max(axis=-1)
