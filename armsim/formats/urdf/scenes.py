"""A scene's arm as a URDF."""

import math

from armsim.formats.urdf.writer import urdf_text
from armsim.scene.robot import Ratings
from armsim.scene.scene import Scene


def urdf_of(scene: Scene) -> tuple[str, list[str]]:
    """The text, and warnings."""
    body, arm = scene.body, scene.arm
    ratings = [
        Ratings(
            (low, high) if high - low < math.inf else None,
            link.max_speed,
            link.max_torque,
            link.damping,
            link.friction or None,
        )
        for (low, high), link in zip(arm.limits.ranges, body.links, strict=True)
    ]
    linked = (
        "a URDF limits each joint by itself, so a linked servo's range is written as the widest it allows."
    )
    text = urdf_text(scene.name, arm.chain, body.model.loaded(scene.payload), ratings, scene.radii[0])
    return text, [] if arm.limits.apart else [linked]
