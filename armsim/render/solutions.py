"""The IK solutions for the present target, and which of them collide."""

from functools import lru_cache

from armsim.arrays import Point, Pose
from armsim.kinematics.aims import Aim
from armsim.kinematics.arm import Arm
from armsim.simulation.simulation import Simulation
from armsim.world.gaps import Meeting, gaps_in
from armsim.world.surroundings import Surroundings

Solution = tuple[Pose, bool]  # and whether it collides


def collision(around: Surroundings, pose: Pose, target: Point) -> Meeting | None:
    return gaps_in(around.reaching(pose, target)).collision(pose) if around.world.is_solid else None


@lru_cache(maxsize=2)
def _poses(arm: Arm, target: Point, phi: float | None, goal: Pose) -> list[Pose]:
    kept: Aim = phi if arm.closed_form or phi is not None else arm.search.aims_to_keep(goal)[0]
    return arm.solutions(target, arm.held_phi(goal) if kept is None else kept, goal, most=8)


@lru_cache(maxsize=2)
def _solutions(around: Surroundings, target: Point, phi: float | None, goal: Pose) -> list[Solution]:
    found = _poses(around.arm, target, phi, goal)
    if not (found and around.world.is_solid):
        return [(pose, False) for pose in found]
    gaps = gaps_in(around.reaching(goal, target)).least(found, around.touch)
    return list(zip(found, (gaps < -around.arm.tolerance).tolist(), strict=True))


def solutions(simulation: Simulation, around: Surroundings) -> list[Solution]:
    """With the tool pointing as it does at the goal. By search, up to eight."""
    plan = simulation.plan
    return _solutions(around, plan.target, plan.phi, plan.goal)
