"""`armsim starter`: a file for a user's own fk, ik and control."""

import math
from argparse import Namespace

import numpy as np
from numpy.typing import ArrayLike

from armsim.cli.opening import open_scene
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm
from armsim.kinematics.vectors import IDENTITY
from armsim.units import plural
from armsim.usercode.kinematics import ik_takes_phi

_TEMPLATE = '''\
# Your own code for armsim. Fill in any of the three functions.
#
# The arm is {name}, with {joints}.
#
#     armsim check ARM --code mine.py    says where it is wrong
#     armsim ARM --code mine.py          shows it in the window, afresh on each save
#
# Angles are in radians and lengths in metres, whatever the scene's unit.

import math

import numpy as np

{geometry}

# Each joint's (low, high), or None if it turns freely.
LIMITS = {limits}


def fk(q):
    """Return the tip, {tip}, for the joints in q."""
    raise NotImplementedError


def ik({target}):
    """Return {pose}, or a list of such poses, or None if the target is out of reach."""
    raise NotImplementedError


def control(state):
    """Return a torque for each joint, in N m.

    What the sensors read: state.joints, state.speeds
    The plan: state.setpoints, state.setpoint_speeds, state.setpoint_accelerations
    Also state.time, state.dt, and state.target: the point that was asked for, or None
    state.model has gravity(q), mass_matrix(q) and inverse_dynamics(q, speeds, accelerations)
    """
    raise NotImplementedError
'''


def _literal(value: float) -> str:
    """Python for a number, with multiples of a right angle written by pi."""
    quarters: dict[float, str] = {1: "math.pi / 2", 2: "math.pi", -1: "-math.pi / 2", -2: "-math.pi"}
    return quarters.get(round(value / (math.pi / 2), 9)) or repr(round(float(value), 12) + 0.0)


def _row(values: ArrayLike) -> str:
    return f"({', '.join(map(_literal, np.ravel(values).tolist()))})"


def _planar(arm: PlanarArm) -> list[str]:
    lines = [
        "# The base is at (0, 0). q[0] is measured from the x axis, and each later angle from the link",
        "# before it. Anticlockwise is positive. phi, the last link's direction, is the sum of the angles.",
    ]
    return lines + [f"L{link} = {_literal(length)}" for link, length in enumerate(arm.lengths, 1)]


def _dh(arm: DHArm) -> list[str]:
    along, across = "Rz(q[i] + theta) Tz(d)", "Tx(a) Rx(alpha)"
    order = f"{along} {across}" if arm.convention == "standard" else f"{across} {along}"
    return [
        f"# z is up. In the {arm.convention} DH convention, row i is {order}.",
        "DH = [  # (a, alpha, d, theta)",
        *(f"    {_row(row)}," for row in arm.rows),
        "]",
    ]


def _screws(arm: Arm) -> list[str]:
    """Any chain, as the product of exponentials has it."""
    chain, frames = arm.chain, arm.joint_frames(arm.zero_pose)
    lines = [
        "# z is up. With every joint at 0, each has this axis through this point, in the world's frame.",
        "# A joint turns about its axis by the right-hand rule, and carries all that come after it.",
        "JOINTS = [  # (axis, point)",
    ]
    for index in chain.path:
        joint, frame = chain.joints[index], frames[index]
        terms = (f"q[{i}]" if factor == 1 else f"{_literal(factor)} * q[{i}]" for i, factor in joint.follows)
        motion = f"{'slides' if joint.slides else 'turns'} by {' + '.join(terms) or 0}"
        lines.append(f"    ({_row(frame[:3, :3] @ joint.axis)}, {_row(frame[:3, 3])}),  # {motion}")
    return [*lines, "]", f"TIP = {_row(arm.tip(arm.zero_pose))}  # with every joint at 0"]


def _geometry(arm: Arm) -> list[str]:
    if isinstance(arm, PlanarArm):
        return _planar(arm)
    if isinstance(arm, DHArm) and len(arm.rows) == len(arm.chain.joints) == arm.joint_count:
        is_mounted = (arm.chain.base, arm.chain.tool) != (IDENTITY, IDENTITY)
        if not is_mounted and not any(arm.sliding):
            return _dh(arm)
    return _screws(arm)


def starter(options: Namespace) -> int:
    """`armsim starter`: print it. It is all ASCII, so that no shell's redirection can spoil it."""
    scene = open_scene(options)
    arm = scene.arm
    point = "x, y" if arm.dimensions == 2 else "x, y, z"
    target = f"{point}, phi" if ik_takes_phi(arm) else point
    limits = (_row(span) if math.isfinite(span[1] - span[0]) else "None" for span in arm.limits.ranges)
    angles = ", ".join(f"q{joint + 1}" for joint in range(arm.joint_count))
    text = _TEMPLATE.format(
        name=ascii(scene.name or scene.source),  # one line, whatever it holds
        joints=plural(arm.joint_count, "joint"),
        geometry="\n".join(_geometry(arm)),
        limits=f"[{', '.join(limits)}]",
        tip=f"({target})",
        target=target,
        pose=f"({angles})" if arm.joint_count > 1 else "the angle",
    )
    print(text, end="")
    return 0
