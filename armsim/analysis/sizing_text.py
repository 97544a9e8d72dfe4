"""Sizing in words, so that the window and the commands say the same."""

import math

from armsim.analysis.sizing import BRISK, ENOUGH, IDEAL, Rating, Sizing
from armsim.units import angle_text, figures, number, significant

_LEAST_TORQUE = 1e-4  # N·m: less is a rounding in a URDF, or far below any motor's friction


def torque_text(torque: float, factor: float = 1.0) -> str:
    """A torque in N·m, shown in the unit that `factor` leads to."""
    if torque < _LEAST_TORQUE:
        return f"<{figures(_LEAST_TORQUE * factor, 1)}" if torque > 1e-9 else "0"
    return figures(torque * factor)


def _rounded_down(value: float, digits: int) -> str:
    """So that a figure never promises more than there is."""
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return figures(significant(math.floor(value / step + 1e-6) * step, digits), digits)


def margin_text(rating: Rating) -> str:
    """As in "×1.4"."""
    margin = rating.margin
    return "×100+" if margin >= 100 else f"×{_rounded_down(margin, 2)}" if margin >= 0.01 else "×0"


def reason(rating: Rating) -> str:
    """What a motor gives, and why if that is less than its data sheet says."""
    gives, stall = torque_text(rating.usable), torque_text(rating.stall)
    return f"gives {gives}" if gives == stall else f"gives {gives} of {stall}, after friction"


def method_text(sizing: Sizing) -> str:
    """What "needs", "gives" and the margin mean."""
    load = f"with {figures(sizing.load)} kg" if sizing.load else "with no load"
    return (
        f"A joint needs the torque to hold its worst pose {load}, and to speed up at {number(BRISK)} rad/s². "
        "A motor gives its stall torque, less friction. "
        f"The margin is gives ÷ needs, and from ×{number(ENOUGH)} it will do."
    )


def payload_text(sizing: Sizing) -> str:
    """What the arm can lift, and what that rests on. Empty if no motor feels a load."""
    (mass, joint), scene = sizing.payload, sizing.scene
    if mass == math.inf:
        return ""
    names = list(dict.fromkeys(rating.name for rating in sizing.present))
    rating, motor = sizing.present[joint], scene.body.links[joint].drive
    lifts = (
        f"can lift {_rounded_down(mass, 3)} kg in every pose" if mass else "cannot lift itself in some poses"
    )
    most = f"{torque_text(rating.stall)} {'N' if scene.arm.sliding[joint] else 'N·m'}"
    if rating.name != IDEAL:
        limit = f"Joint {joint + 1} {'then ' if mass else ''}"
        limit += "stalls" if motor.stall <= motor.limit else f"is at its max_torque of {most}"
        if mass and motor.is_servo and not scene.arm.sliding[joint]:
            limit += f", {angle_text(motor.full_drive_at * rating.stall / motor.stall, 0)} short of its goal"
        limit += ", so plan on much less." if mass else "."
    elif scene.specs[joint].max_torque:
        limit = f"That rests on joint {joint + 1}'s max_torque of {most}."
    elif scene.design.rated_specs[joint].max_torque:
        limit = f"That rests on the URDF's effort of {most} for joint {joint + 1}."
    else:
        limit = f"That rests on a default max_torque of {most} for joint {joint + 1}."
    caution = " Choose real motors to see what they lift." if IDEAL in names else ""
    return f"On {' and '.join(names)} motors, the arm {lifts}. {limit}{caution}"
