"""How an edit of the scene reaches the running simulation: as settings, or by starting afresh."""

from dataclasses import replace

from armsim.scene import commands as c
from armsim.scene.scene import Scene
from armsim.simulation.simulation import Simulation
from armsim.world.environment import Environment


def needs_restart(before: Scene, scene: Scene) -> bool:
    """Whether the edit changes what no setting can."""
    return (
        scene.arm is not before.arm
        or scene.body.links != before.body.links
        or scene.channels != before.channels
        or scene.environment != before.environment
    )


def restarted(before: Scene, scene: Scene, simulation: Simulation) -> Scene:
    """The edited scene with no steps, starting about where `simulation` has the arm and the parts."""
    goal = simulation.plan.goal
    pose = scene.arm.limits.fit(goal, goal) or goal if len(goal) == len(scene.start) else scene.start
    parts = _parts_kept(before, scene, simulation.loop.environment)
    return replace(scene, given_start=pose, steps=(), rearranged=parts)


def changed_settings(before: Scene, scene: Scene) -> list[c.Setting]:
    return [new for old, new in zip(_settings(before), _settings(scene), strict=True) if new != old]


def _settings(scene: Scene) -> list[c.Setting]:
    return [
        c.Retune(scene.gains, scene.integral_limits),
        c.Payload(scene.payload),
        c.Gravity(scene.gravity),
        c.Control(feedforward=scene.feedforward),
        c.Control(profile=scene.profile),
        c.Control(anti_windup=scene.anti_windup),
    ]


def _parts_kept(before: Scene, scene: Scene, now: Environment) -> Environment | None:
    """The held part and the placed ones stay as they are, unless the arm's shape or its world has changed.

    A new mass or motor restarts the simulation, and so may a save, which sizes default motors afresh.
    """
    fresh = scene.environment
    if scene.arm is not before.arm or scene.world != before.world or fresh.falls != now.falls:
        return None
    return replace(fresh, boxes=now.boxes, held=now.held, opening=now.opening, straddled=now.straddled)
