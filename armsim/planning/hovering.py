"""The move that brings the tip to a surface, as near as the arm's own shapes allow."""

import math
from itertools import pairwise

import numpy as np

from armsim.arrays import Pose
from armsim.kinematics.ik.targets import AUTO
from armsim.scene.commands import MoveTo
from armsim.world.distances import distance_table
from armsim.world.environment import Environment
from armsim.world.ray_casting import Hit

_SPARE = 1.25  # clearances
_TRIES = 3
_NEAR = 0.1  # of the reach. A tip that must stay further off is not at the surface.
_PHIS = (-90, -60, -30)  # degrees, for when the comfortable φ would put the wrist in the surface
_HEIGHTS = (0.0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)  # of the reach
_HALVINGS = 3


def _gap(environment: Environment, hit: Hit, pose: Pose) -> float:
    """Between the arm and the surface. What the arm stands on does not count against its turntable."""
    if hit.solid is not None:
        distances = distance_table(environment)
        table = distances.table(np.array([pose]), exact_below=2 * environment.clearance)
        return float(distances.by_solid(table)[0, :, 1 + hit.solid].min())
    arm = environment.arm
    moving, frames = arm.chain.path[1:], arm.joint_frames(pose)
    hulls = [hull for hull in environment.hulls if hull.joint in moving]
    lows = [
        float((hull.at(environment.opening) @ frames[hull.joint, 2, :3]).min() + frames[hull.joint, 2, 3])
        - hull.skin
        for hull in hulls
    ]
    ends = zip(moving, arm.points(pose)[2:, 2].tolist(), strict=True)
    bare = {*moving} - {hull.joint for hull in hulls}
    lows += [end - environment.radii[joint] for joint, end in ends if joint in bare and any(arm.rods[joint])]
    return min(lows, default=math.inf) - float(hit.point[2])


def hover(environment: Environment, hit: Hit, pose: Pose) -> MoveTo:
    """From `pose`. If the surface is out of reach, to about the lowest point above it that is not."""
    arm, room = environment.arm, _SPARE * environment.clearance

    def off(lift: float, rise: float = 0.0) -> tuple[float, ...]:
        return tuple((hit.point + lift * hit.normal + (0, 0, rise)).tolist())

    def is_free(goal: Pose) -> bool:
        return not (environment.world.is_solid and distance_table(environment).collision(goal))

    nearest = MoveTo(off(room), AUTO)
    if math.dist(hit.point[:2], arm.chain.base.translation[:2]) > arm.reach:
        return nearest
    phis = map(math.radians, _PHIS) if arm.wrist in ("phi", "rotation") else ()
    for move in (nearest, *(MoveTo(nearest.point, phi) for phi in phis)):
        lift = room
        for _ in range(_TRIES):
            goal, problem = arm.solve(off(lift), pose, move.aim)
            if problem:
                break
            if (gap := _gap(environment, hit, goal)) >= environment.clearance and is_free(goal):
                return MoveTo(off(lift), move.phi)
            lift += room - gap
            if gap >= environment.clearance or lift > room + _NEAR * arm.reach:
                break

    def is_reached(height: float) -> bool:
        goal, problem = arm.solve(off(room, height * arm.reach), pose, AUTO)
        return not problem and _gap(environment, hit, goal) >= environment.clearance and is_free(goal)

    for low, high in pairwise(_HEIGHTS):
        if is_reached(high):
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (low, middle) if is_reached(middle) else (middle, high)
            return MoveTo(off(room, high * arm.reach), AUTO)
    return nearest
