"""Opening and closing the jaws, and what can go wrong with that, in a plan or in the simulation."""

import math
from dataclasses import replace

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.planning.incremental import Work
from armsim.planning.stages import Gripping, Plan, Stages, moving, refusal
from armsim.scene import commands as c
from armsim.units import angle_text, significant
from armsim.world import gjk
from armsim.world.contact_pairs import ContactPair
from armsim.world.distances import DistanceTable, distance_table
from armsim.world.environment import Environment
from armsim.world.hand import SQUARE
from armsim.world.shapes import Box

_NEAR_MISS = 0.06  # of the reach. Jaws that close on air this near a part were meant for it.


def plan_grip(body: Body, environment: Environment, command: c.Grip, pose: Pose) -> Work[Stages]:
    yield from ()
    stage = Gripping(Plan.at(body.arm, pose), command.closed, environment.straddled)
    after = stage.applied(environment, pose)
    problem = jaws_problem(environment, after, pose, "would hit") or missed(stage, after, pose)
    if problem := problem or dropped(stage, environment, after, pose):
        return refusal(environment, pose, problem)
    return (replace(stage, allowed=moving(after, stage.plan, [pose]).allowed),)


def jaws_problem(
    before: Environment,
    after: Environment,
    pose: Pose,
    verb: str = "hit",
    landings: frozenset[ContactPair] = frozenset(),
) -> str | None:
    """What real fingers run into between the two openings, apart from a part that they hold."""
    if before.opening == after.opening or not before.world.is_solid:
        return None
    holding = before if after.held is None else after
    swept = DistanceTable(replace(holding, opening=after.opening, sweeps_from=before.opening))
    table = swept.table(np.array([pose]), before.touch)[0]
    pieces = swept.model.pieces
    moves = np.array([bool(p.hull and p.hull.fingers) or (p.held and before.held is None) for p in pieces])
    table[~moves[swept.movers]] = np.inf
    for index in np.flatnonzero(table < 0).tolist():
        table[index] = np.inf if swept.pair(index) in landings else table[index]
    already = min(distance_table(before).nearest(pose)[0], 0.0)
    if table.min() >= already - before.touch / 4:
        return None
    way = "open" if after.opening > before.opening else "close"
    return f"as the jaws {way}, {swept.pair(int(table.argmin())).describe(verb)}."


def missed(stage: Gripping, after: Environment, pose: Pose) -> str | None:
    """Words for jaws that have closed on air, at or beside a part."""
    if not stage.closes or after.held is not None or not after.boxes:
        return None
    arm, (rotation, tip) = after.arm, after.tip_frame(pose)
    point = tuple((tip + rotation @ after.hand.front if after.hand else tip).tolist())
    part = stage.part
    if part is None:
        part = min(range(len(after.boxes)), key=lambda index: after.boxes[index].distance(point))
        if after.boxes[part].distance(point) > _NEAR_MISS * arm.reach:
            return None
    name = after.world.part_names[part]
    if (above := after.part_on(part)) is not None and after.boxes[part].distance(point) <= after.touch:
        return f'the jaws cannot take "{name}": "{after.world.part_names[above]}" rests on it.'
    if stage.part is None:
        return f'the jaws close on nothing, beside "{name}". Use pick, or bring the tip into the part.'
    off = arm.unit.length(float(np.linalg.norm(tip - stage.plan.target)))
    return f"the jaws closed on nothing: the tip is {off} from where it was sent."


def _in_the_way(environment: Environment, held: Box, landed: Box, pose: Pose) -> str | None:
    """The name of a link, other than the hand, that a part would meet as it falls."""
    arm = environment.arm
    if not (hulls := [hull for hull in environment.hulls if hull.joint != arm.chain.last]):
        return None
    count, frames = len(hulls), arm.joint_frames(pose)[[hull.joint for hull in hulls], :3]
    links = gjk.Placed(gjk.packed([hull.vertices for hull in hulls]), np.arange(count), frames)
    fall = gjk.Placed(
        gjk.packed([np.vstack([held.corners, landed.corners])]), np.zeros(count, np.intp), gjk.unmoved(count)
    )
    gaps = gjk.separation(links, fall, (frames[:, :, 3] - landed.centre).T, arm.tolerance).distances
    return hulls[int(gaps.argmin())].link if gaps.min() < 0 else None


def dropped(stage: Gripping, before: Environment, after: Environment, pose: Pose) -> str | None:
    """Words for a part that was let go over the arm itself, or off its spot."""
    if stage.closes or (part := before.held) is None or not before.falls:
        return None
    if link := _in_the_way(after, before.box_of(part, pose), after.boxes[part], pose):
        return f'"{before.world.part_names[part]}" falls onto the arm ({link}). Let go of it elsewhere.'
    if stage.part is None:
        return None
    box, planned = after.boxes[stage.part], stage.applied(before, stage.plan.goal).boxes[stage.part]
    off = abs(box.bottom - planned.bottom)
    if off < box.half_height or not math.isfinite(max(after.tops_under(stage.part, planned))):
        return None
    way = "below" if box.bottom < planned.bottom else "above"
    name, length = before.world.part_names[stage.part], before.arm.unit.length(off)
    return f'"{name}" missed its spot, and landed {length} {way} it. Use stiffer motors, or a wider spot.'


def pushed(before: Environment, after: Environment, pose: Pose) -> str | None:
    """Words for how real jaws moved a part as they closed on it."""
    if not before.hand or before.held is not None or (part := after.held) is None:
        return None
    lying, held = before.in_hand(part, pose), after.boxes[part]
    slid, turned = math.dist(lying.centre, held.centre), before.hand.skew(lying)[1]
    moves = [f"turned it by {angle_text(turned, 0)}"] if turned > SQUARE else []
    moves += [f"slid it by {before.arm.unit.length(significant(slid, 2))}"] if slid > 2 * before.touch else []
    return (
        f'As the jaws closed on "{before.world.part_names[part]}", they {" and ".join(moves)}.'
        if moves
        else None
    )
