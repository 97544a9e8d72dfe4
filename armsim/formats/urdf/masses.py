"""The inertials of a URDF's links, gathered into one body for each joint of the chain."""

from math import hypot

import numpy as np

from armsim.dynamics.inertia import Inertia
from armsim.formats.urdf.tree import UrdfLink, listed, origin_of
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND, Chain
from armsim.kinematics.vectors import Transform

Mounts = dict[
    UrdfLink, tuple[int, Transform]
]  # the joint that carries each link, and its frame in that one's


def _own_inertia(link: UrdfLink) -> tuple[Inertia, bool]:
    """In the frame of its <inertial>; and whether its products of inertia had to be dropped."""
    inertial = link.element.first("inertial")
    inertia = inertial.first("inertia")
    xx, yy, zz = map(inertia.amount, ("ixx", "iyy", "izz"))
    xy, xz, yz = map(inertia.number, ("ixy", "ixz", "iyz"))
    tensor = (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)
    impossible = bool(np.linalg.eigvalsh(tensor)[0] < -1e-9 * (xx + yy + zz))
    if impossible:  # it would give energy back, and the run would blow up
        tensor = (xx, 0.0, 0.0), (0.0, yy, 0.0), (0.0, 0.0, zz)
    return Inertia(inertial.first("mass").amount("value"), v.ZERO, tensor), impossible


def centre_of(link: UrdfLink) -> v.Vector:
    """Its centre of mass, in its own frame."""
    return origin_of(link.element.first("inertial")).translation


def gather_bodies(chain: Chain, mounts: Mounts, notes: list[str]) -> tuple[Inertia | None, ...]:
    """One inertia for each joint, or None where the file gives none. It adds to `notes`."""
    bodies: list[Inertia | None] = [None] * len(chain.joints)
    size = sum(hypot(*joint.origin.translation) for joint in chain.joints) + hypot(*chain.tip.translation)
    too_large, mended = [], []
    for link, (index, frame) in mounts.items():
        if not link.element.first("inertial").children:
            continue
        own, impossible = _own_inertia(link)
        if index == GROUND:
            continue
        placed = own.seen_from(frame.then(origin_of(link.element.first("inertial"))))
        bodies[index] = (bodies[index] or Inertia()).plus(placed)
        # Half the trace is Σ m·r², so here the mass would lie further out than the arm is long.
        spread = sum(own.tensor[i][i] for i in range(3)) / 2
        if spread > max(own.mass * max(size, hypot(*centre_of(link)), 0.15) ** 2, 1e-5):
            too_large.append(link.name)
        if impossible:
            mended.append(link.name)
    missing = [joint.name for joint, body in zip(chain.joints, bodies, strict=True) if body is None]
    if len(missing) == len(bodies):
        notes.append("The file gives no masses, so defaults are used, and torques are only a guess.")
    elif missing:
        notes.append(f"The file gives no mass for the link on {listed(missing)}, so defaults are used.")
    if too_large:
        notes.append(f"The inertia of {listed(too_large)} is implausibly large, but is taken as written.")
    if mended:
        notes.append(f"The inertia of {listed(mended)} is impossible, so only ixx, iyy and izz are used.")
    return tuple(bodies)
