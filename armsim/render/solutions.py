"""The IK solutions for the present target, and which of them collide."""

from functools import lru_cache

from armsim.arrays import Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim
from armsim.simulation.simulation import Simulation
from armsim.world.contact_pairs import ContactPair
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

Solution = tuple[Pose, bool]  # and whether it collides


def collision(environment: Environment, pose: Pose, target: Point) -> ContactPair | None:
    """What a solution for `target` would hit, or None."""
    return (
        distance_table(environment.reaching(pose, target)).collision(pose)
        if environment.world.is_solid
        else None
    )


@lru_cache(maxsize=2)
def _poses(arm: Arm, target: Point, phi: float | None, goal: Pose) -> list[Pose]:
    kept: Aim = phi if arm.closed_form or phi is not None else arm.search.aims_to_keep(goal)[0]
    return arm.solutions(target, arm.held_phi(goal) if kept is None else kept, goal, most=8)


@lru_cache(maxsize=2)
def _solutions(environment: Environment, target: Point, phi: float | None, goal: Pose) -> list[Solution]:
    found = _poses(environment.arm, target, phi, goal)
    if not (found and environment.world.is_solid):
        return [(pose, False) for pose in found]
    gaps = distance_table(environment.reaching(goal, target)).least(found, environment.touch)
    return list(zip(found, (gaps < -environment.arm.tolerance).tolist(), strict=True))


def solutions(simulation: Simulation, environment: Environment) -> list[Solution]:
    """With the tool pointing as it does at the goal. By search, up to eight, and only once it rests."""
    plan = simulation.plan
    if simulation.busy and not simulation.arm.closed_form:  # a drag would search in every frame
        return []
    return _solutions(environment, plan.target, plan.phi, plan.goal)
