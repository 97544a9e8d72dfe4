"""The move that brings the tip to a surface, as near as the arm's own shapes allow."""

import math

import numpy as np

from armsim.arrays import Pose
from armsim.kinematics.ik.targets import AUTO
from armsim.kinematics.sampled_workspace import sampled_workspace
from armsim.scene.commands import MoveTo
from armsim.world.distances import distance_table
from armsim.world.environment import Environment
from armsim.world.ray_casting import Hit

_SPARE = 1.25  # clearances
_TRIES = 3
_NEAR = 0.1  # of the reach. A tip that must stay further off is not at the surface.
_PHIS = (-90, -60, -30)  # degrees, for when the comfortable φ would put the wrist in the surface
_STEP = 0.01  # of the reach
_RISES = (1, 3, 6, 10, 15, 22, 30, 45, 60)  # steps above the lowest place that is reached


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

    def is_clear(goal: Pose, gap: float) -> bool:
        hits = gap < environment.clearance or (
            environment.world.is_solid and distance_table(environment).collision(goal)
        )
        return not hits

    nearest = MoveTo(off(room), AUTO)
    # A search that fails is slow, so none is made where the samples say that it would.
    rises = sampled_workspace(arm).heights_over(*nearest.point[:2]) - nearest.point[2]
    if not len(rises := rises[rises > -_STEP * arm.reach]):
        return nearest
    phis = map(math.radians, _PHIS) if arm.wrist in ("phi", "rotation") else ()
    for move in (nearest, *(MoveTo(nearest.point, phi) for phi in phis)):
        lift = room
        for _ in range(_TRIES if rises.min() < 3 * _STEP * arm.reach else 0):
            goal, problem = arm.solve(off(lift), pose, move.aim)
            if problem:
                break
            if is_clear(goal, gap := _gap(environment, hit, goal)):
                return MoveTo(off(lift), move.phi)
            lift += room - gap
            if gap >= environment.clearance or lift > room + _NEAR * arm.reach:
                break
    for steps in _RISES:
        rise = max(float(rises.min()), 0.0) + steps * _STEP * arm.reach
        if np.abs(rises - rise).min() < _NEAR * arm.reach / 2:
            goal, problem = arm.solve(off(room, rise), pose, AUTO)
            if not problem and is_clear(goal, _gap(environment, hit, goal)):
                return MoveTo(off(room, rise), AUTO)
    return nearest
