"""Words for an elbow that agree with the picture.

"Up" and "down" name the sign of the bend. Left of the base, or reaching back, an "up" elbow hangs down.
"""

import re

from armsim.arrays import Pose
from armsim.kinematics.arm import Arm


def _is_mirrored(arm: Arm, pose: Pose) -> bool:
    """Whether the elbow is on the other side of the line from shoulder to wrist than its name says."""
    if not arm.is_bent(pose):
        return False
    shoulder, elbow, wrist = arm.points(pose)[arm.dimensions - 2 :][:3]
    line, upper_arm = wrist - shoulder, elbow - shoulder
    rise = (upper_arm * (line @ line) - line * (upper_arm @ line))[-1]
    return bool(rise < 0 if arm.elbow(pose) == "up" else rise > 0)


def as_seen(text: str, arm: Arm, pose: Pose) -> str:
    """`text`, with each "elbow up" and "elbow down" as it looks where the wrist is in `pose`."""
    if not _is_mirrored(arm, pose):
        return text
    seen = {"up": "below", "down": "above"}
    signs = {"up": " (θ2 < 0)", "down": " (θ2 > 0)"} if arm.dimensions == 2 else {}
    return re.sub(
        r"\b([Ee]lbow|with it) (up|down)\b",
        lambda found: f"{found[1]} {seen[found[2]]}{signs.get(found[2], '')}",
        text,
    )
