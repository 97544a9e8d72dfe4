"""Mechanics from first principles, on point masses, to check the equations of motion against."""

import numpy as np

from armsim.dynamics.body import Body, Link
from tests.kinematics.arms import joints_of

# Two equal masses here have a uniform rod's mass, centre and inertia.
_GAUSS = 0.5 + np.array([-1, 1]) / (2 * np.sqrt(3))


def body_of(arm, payload=0.3, gravity=9.81, **motor):
    links = tuple(Link(mass, **motor) for mass in (1.5, 0.9, 0.6)[: arm.joint_count])
    return Body(arm, links, payload, gravity)


def _masses(body):
    return np.array([*(link.mass / 2 for link in body.links for _ in _GAUSS), body.payload])


def _places(body, q):
    ends = joints_of(body.arm, q)
    rods = [
        (1 - s) * ends[..., i, :] + s * ends[..., i + 1, :] for i in range(len(body.links)) for s in _GAUSS
    ]
    return np.stack([*rods, ends[..., -1, :]], axis=-2)


def _velocities(body, q, speeds):
    """By a complex step, which is exact to rounding."""
    return _places(body, q + 1e-30j * speeds).imag / 1e-30


def kinetic(body, q, speeds):
    rotors = np.array([link.rotor_inertia for link in body.links])
    return ((_velocities(body, q, speeds) ** 2).sum(axis=-1) @ _masses(body) + speeds**2 @ rotors) / 2


def energy(body, q, speeds):
    return kinetic(body, q, speeds) + body.gravity * _places(body, q)[..., -1] @ _masses(body)


def torques(body, q, speeds, accelerations):
    """d'Alembert's principle: each joint supplies the virtual work of m·(a − g) on every mass."""
    h = 1e-6
    after, before = (_velocities(body, q + t * speeds, speeds + t * accelerations) for t in (h, -h))
    needed = (after - before) / (2 * h)
    needed[..., -1] += body.gravity
    work = [
        (needed * _velocities(body, q, unit)).sum(axis=-1) @ _masses(body) for unit in np.eye(q.shape[-1])
    ]
    dampings, rotors = np.array([(link.damping, link.rotor_inertia) for link in body.links]).T
    return np.stack(work, axis=-1) + dampings * speeds + rotors * accelerations
