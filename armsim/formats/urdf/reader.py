"""A URDF file as a Robot: one chain from the root link to the tip, which carries everything else."""

from pathlib import Path

from armsim.errors import SceneError, shown
from armsim.formats.urdf.fingers import finger_travel
from armsim.formats.urdf.macros import open_description
from armsim.formats.urdf.masses import Mounts, gather_bodies
from armsim.formats.urdf.ratings import held_value, limit_notes, read_ratings
from armsim.formats.urdf.tip import choose_tip, find_fingers
from armsim.formats.urdf.tree import UrdfLink, listed, read_trees
from armsim.formats.urdf.visuals import read_visuals
from armsim.kinematics.chain import GROUND, MOST_JOINTS, Chain, Joint
from armsim.kinematics.vectors import IDENTITY
from armsim.scene.robot import Robot

MOST_FOLLOWERS = 36  # mimic joints that move with the arm


def _named_tip(roots: list[UrdfLink], name: str, source: str) -> UrdfLink:
    links = [link for root in roots for link in root.walk()]
    exact = [link for link in links if link.name == name]
    found = exact or [link for link in links if link.name.lstrip("/") == name]
    choices = [link.name for link in links if any(part.moves for part in link.path())]
    if found and found[0].name in choices:
        return found[0]
    problem = f"no joint moves the link {shown(name)}" if found else f"there is no link {shown(name)}"
    raise SceneError(source, f"{problem}. Choose the tip from: {listed(choices, 40)}.")


def _driven_links(links: list[UrdfLink], end: UrdfLink, notes: list[str]) -> list[UrdfLink]:
    """The joints on the way to the tip, with each mimic's leader in its place."""
    path = end.path()
    for index, link in enumerate(path):
        if link.floats and any(part.moves for part in path[:index]):
            raise link.joint.error(
                f"the joint {shown(link.joint_name)} is {link.kind}, and lies inside the arm. "
                "Make it fixed, or write it as revolute and prismatic joints."
            )
        if link.floats:
            notes.append(f"The {link.kind} base ({link.joint_name}) is taken as fixed.")
    leaders = {link.leader for link in path if link.moves}
    driven = [link for link in links if link in leaders and link.moves]
    if not driven:
        raise end.joint.error(f"no driven joint moves the link {shown(end.name)}. Check each <mimic>.")
    if len(driven) > MOST_JOINTS:
        raise driven[MOST_JOINTS].joint.error(
            f"{len(driven)} joints drive the link {shown(end.name)}, and the limit is {MOST_JOINTS}. "
            "Choose a tip nearer to the base with --tip LINK, or make some joints fixed."
        )
    return driven


def _fold(links: list[UrdfLink], driven: list[UrdfLink], end: UrdfLink) -> tuple[Chain, Mounts]:
    """Keep the joints that move with the arm, and fold the others into what they are mounted on."""
    joints: list[Joint] = []
    mounts: Mounts = {}
    for link in links:
        carrier, frame = mounts[link.parent] if link.parent else (GROUND, IDENTITY)
        if link.moves and link.leader in driven:
            _, factor, offset = link.mimics or (link, 1.0, 0.0)
            follows = ((driven.index(link.leader), factor),)
            origin = frame.then(link.origin)
            joints.append(Joint(link.joint_name, carrier, origin, link.axis, follows, link.slides, offset))
            mounts[link] = len(joints) - 1, IDENTITY
            if len(joints) > len(driven) + MOST_FOLLOWERS:
                raise link.joint.error(f"more than {MOST_FOLLOWERS} joints mimic the arm's. Make some fixed.")
        else:
            mounts[link] = carrier, frame.then(link.moved(held_value(link)))
    return Chain(tuple(joints), tuple(mounts[link][0] for link in driven), *mounts[end]), mounts


def read_robot(path: Path, tip: str | None = None, xacro: bool = False) -> Robot:
    """Meshes are located, not loaded. Raises SceneError if the file cannot be used."""
    robot, files = open_description(path, xacro)
    notes: list[str] = []
    roots = read_trees(robot, notes)
    end = None if tip is None else _named_tip(roots, tip, str(path))
    root = end.path()[0] if end else roots[0]
    links, fingers = list(root.walk()), find_fingers(root)
    if end is None:
        end = choose_tip(root, fingers)
        notes.insert(
            0, f'The tip is the link "{end.name}". Choose another with --tip, or with tip = in a scene.'
        )
    if loose := [other.name for other in roots if other is not root]:
        notes.append(f"Links that are not joined to {root.name} are left out: {listed(loose)}.")
    driven = _driven_links(links, end, notes)
    chain, mounts = _fold(links, driven, end)
    held = [link for link in links if link.moves and link.leader not in driven]
    if others := [link.joint_name for link in held if link not in fingers and not link.mimics]:
        notes.append(f"Joints that do not move the tip are held still: {listed(others)}.")
    notes += limit_notes(driven)
    bodies = gather_bodies(chain, mounts, notes)
    travel = finger_travel(chain, mounts, [link for link in held if link in fingers])
    visuals, collisions = read_visuals(robot, path, mounts, travel, notes)
    files += [visual.file for visual in (*visuals, *collisions) if visual.file]
    name = " ".join(robot.text("name")[:200].split()) or path.stem
    ratings = read_ratings(driven, chain, bodies, notes)
    return Robot(
        name, chain, end.name, bodies, ratings, visuals, tuple(notes), tuple(dict.fromkeys(files)), collisions
    )
