"""Measures of a planned motion, taken from its setpoints alone."""

from dataclasses import replace

import numpy as np

from armsim.dynamics.integrator import DT
from armsim.motion.tip_paths import TipPath
from tests.dynamics import mechanics


def motorised(arm, strength=2.5, max_speed=3.0):
    """Motors of `strength` times the most that gravity asks. A turntable gets the shoulder's."""
    body = mechanics.body_of(arm, damping=0.02 * arm.reach, rotor_inertia=0.02 * arm.reach**2)
    weights = np.where(body.greatest_weights > 0, body.greatest_weights, body.greatest_weights.max())
    links = (
        link._replace(max_torque=strength * weight, max_speed=max_speed)
        for link, weight in zip(body.links, weights.tolist(), strict=True)
    )
    return replace(body, links=tuple(links))


def ticks(trajectory):
    return np.arange(int(trajectory.duration / DT) + 3) * DT


def sample(trajectory):
    return trajectory.at(ticks(trajectory))


def speed_share(body, q):
    return (np.abs(np.diff(q, axis=0)) / DT / [link.max_speed for link in body.links]).max()


def torque_share(body, q):
    motion = q[1:-1], (q[2:] - q[:-2]) / (2 * DT), np.diff(q, 2, axis=0) / DT**2
    needed = mechanics.torques(body, *(values[:: 1 + len(q) // 1000] for values in motion))
    return (np.abs(needed) / [link.max_torque for link in body.links]).max()


def through(*points):
    return TipPath.through(np.array(points, float))


def distance_to_polyline(tips, corners):
    start, along = corners[:-1], np.diff(corners, axis=0)
    offset = tips[:, None] - start
    share = np.clip((offset * along).sum(axis=-1) / (along * along).sum(axis=-1), 0, 1)
    return np.linalg.norm(offset - share[..., None] * along, axis=-1).min(axis=1)
