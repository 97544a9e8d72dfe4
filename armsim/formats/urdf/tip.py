"""Where the arm ends. URDF does not say, so it is worked out from the tree's shape and its names."""

import re

from armsim.formats.urdf.tree import UrdfLink

_FINGER = re.compile(r"finger|jaw|knuckle|claw|pincer|thumb|pinky|hand.*(index|middle|little|_ring)")
_GRIPPER = re.compile(r"grip|grasp|clamp")
_WRIST = re.compile(r"wrist|roll(?!er)|rot|pitch|yaw|twist|tilt")
_SIDE = re.compile(r"left|right|(?<![a-z])[lr](?![a-z])")
_ACCESSORY = re.compile(
    r"cam|optical|sensor|range|accel|lidar|laser|depth|marker|cable|motor|servo|(?<![a-z])(ft|imu)"
)
# The names of tool frames, the surest first.
_TOOLS = [
    re.compile(pattern)
    for pattern in (
        r"tcp|tool.?cent|grasp|pinch",
        r"tool|tip(?!l)|gripper.?frame",
        r"end.?eff|eef|(?<![a-z])ee(?![a-z])",
        r"flange|hand|palm",
    )
]
_MOUNT = re.compile(r"tcp|tool|flange|hand|palm")
_LONGEST_FINGER = 4  # joints. Longer twins are the two arms of one robot.


def _rigid(link: UrdfLink) -> list[UrdfLink]:
    """The link, and all that is fixed onto it."""
    found = [link]
    for part in found:
        found += [child for child in part.children if not child.moves]
    return found


def _has_shape(link: UrdfLink) -> bool:
    return bool(link.element.all("visual") or link.element.all("collision"))


def _is_shell(link: UrdfLink) -> bool:
    """More collision shapes for its parent, in a link of their own, as Franka's `link7_sc` is."""
    hidden = _has_shape(link) and not link.element.all("visual")
    return hidden and not link.children and not any(link.origin.translation)


def _is_virtual(link: UrdfLink) -> bool:
    """A bare frame that turns beside the real fingers. MoveIt's IK needs one on arms such as the PhantomX."""
    if not link.parent or link.mimics or any(map(_has_shape, link.walk())):
        return False
    if _FINGER.search(f"{link.joint_name} {link.name}".lower()) or link.element.all("inertial"):
        return False
    beside = [part for part in link.parent.walk() if part.moves and part is not link.parent]
    return any(map(_has_shape, beside))


def _named_as_finger(link: UrdfLink) -> bool:
    joint, name = link.joint_name.lower(), link.name.lower()
    if _FINGER.search(joint):
        return True
    if _WRIST.search(joint):
        return False
    if _FINGER.search(name) or (_GRIPPER.search(name) and _SIDE.search(name)):
        return True
    # A "gripper" joint that carries other driven joints turns the hand.
    return bool(_GRIPPER.search(joint)) and all(
        part.leader is link for part in link.walk() if part.moves and not part.mimics
    )


def find_fingers(root: UrdfLink) -> set[UrdfLink]:
    """The gripper's moving parts, and all that hangs from them."""
    links = list(root.walk())
    height: dict[UrdfLink, int] = {}  # the most moving joints in a row from here on
    for link in reversed(links):
        height[link] = link.moves + max((height[child] for child in link.children), default=0)
    starts: list[UrdfLink] = []
    named = [link for link in links if link.moves and _named_as_finger(link) and not _is_virtual(link)]
    if named == [link for link in links if link.moves]:  # a lone "finger" that is the whole arm
        named = []
    for link in (link for link in links if link.moves):
        before = [part for part in link.path() if part.moves and not part.mimics]
        if len(before) > 1 and link in named:
            starts.append(link)
        # Whatever their names, twin branches at the far end of an arm are fingers.
        branches = [child for part in _rigid(link) for child in part.children if child.moves]
        own = [branch for branch in branches if branch.leader not in before and not _is_virtual(branch)]
        longest = max((height[branch] for branch in own), default=0)
        twins = [branch for branch in own if height[branch] == longest]
        if len(twins) > 1 and longest <= min(_LONGEST_FINGER, len(before) - 1):
            starts += own
    leaders = {link for link in starts if not link.mimics}
    fingers: set[UrdfLink] = set()
    for link in links:
        if link.parent in fingers or link.leader in leaders:
            fingers.add(link)
    return fingers


def _tool_rank(link: UrdfLink) -> int:
    name = link.name.lower()
    return next((len(_TOOLS) - rank for rank, tool in enumerate(_TOOLS) if tool.search(name)), 0)


def _tool_frame(last: UrdfLink) -> UrdfLink:
    """A frame fixed to the last moving link that ends its branch; else the hand; else that link."""
    parts = [
        part for part in _rigid(last)[1:] if not (_ACCESSORY.search(part.name.lower()) or _is_shell(part))
    ]
    leaves = [part for part in parts if all(map(_is_shell, part.children))]
    ends = [part for part in leaves if not _FINGER.search(part.name.lower())]
    named = [part for part in ends if _tool_rank(part)]
    mounts = [part for part in parts if _MOUNT.search(part.name.lower())]
    if named or mounts:
        return max(named or mounts, key=lambda part: (_tool_rank(part), len(part.path())))
    if len(ends) > 1:  # one that sits on the joint itself is a cover or a marker
        ends = [
            end
            for end in ends
            if any(any(part.origin.translation) for part in end.path()[len(last.path()) :])
        ]
    if len(ends) > 1:  # among brackets and housings, a bare frame is there to mark the tip
        ends = [end for end in ends if not _has_shape(end)]
    return ends[0] if len(ends) == 1 and not _tool_rank(last) else last


def choose_tip(root: UrdfLink, fingers: set[UrdfLink]) -> UrdfLink:
    """The end of the branch that the most joints drive, short of any finger."""

    def merit(link: UrdfLink) -> tuple[int, int, int, int]:
        joints = [part for part in link.path() if part.moves]
        driven = sum(not part.mimics for part in joints)
        return len({part.leader for part in joints}), driven, _tool_rank(_tool_frame(link)), len(joints)

    for link in root.walk():
        if link.name == "tip" and any(part.moves for part in link.path()):
            return link
    moving = [link for link in root.walk() if link.moves]
    return _tool_frame(max([link for link in moving if link not in fingers] or moving, key=merit))
