"""What a scene's steps will do, worked out from their stages without simulating them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from armsim.dynamics.integrator import DT
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.profiles import least_duration
from armsim.planning.planner import plan
from armsim.planning.stages import GRIP_TICKS, Dwell, Gripping, Motion, Plan, Refusal, Stage
from armsim.planning.state import ArmState
from armsim.planning.time_limit import least_of_file, refuse_if_plainly_too_long, too_long
from armsim.scene import commands as c
from armsim.scene.scene import MOST_SECONDS, Scene
from armsim.world.distances import distance_table
from armsim.world.environment import Environment


class Forecast(NamedTuple):
    """Of one command, if every move arrives."""

    command: c.Command
    plan: Plan | None  # the last, if it moves the arm
    duration: float  # at least
    end: ArmState

    @property
    def payload(self) -> float:
        """With any part that is held at its end."""
        return self.end.body.payload

    @property
    def environment(self) -> Environment:
        return self.end.environment


def forecast(scene: Scene) -> Iterator[Forecast]:
    """Each step's. Raises SceneError once the steps pass the time limit."""
    refuse_if_plainly_too_long(scene)
    state, total = ArmState.at_start(scene), 0.0
    for number, command in enumerate(scene.steps, 1):
        if (least := total + least_of_file(state.body, command, state.plan.goal)) > MOST_SECONDS:
            raise too_long(scene, number, least)
        step = forecast_step(command, state)
        state, total = step.end, total + step.duration
        if total > MOST_SECONDS:
            raise too_long(scene, number, total)
        yield step


def forecast_step(command: c.Command, state: ArmState) -> Forecast:
    """From rest."""
    last, duration = None, 0.0
    for stage in plan(command, state).result():
        duration += _least_duration(stage, state)
        if isinstance(stage, Motion) and not stage.avoids and state.environment.world.is_solid:
            stage = _until_it_hits(stage, state)
        last = stage.plan if isinstance(stage, Motion | Gripping | Refusal) else last
        state = state.after(stage)
    return Forecast(command, last, duration, state)


def _least_duration(stage: Stage, state: ArmState) -> float:
    match stage:
        case Gripping():
            return GRIP_TICKS * DT
        case Dwell(ticks):
            return ticks * DT
        case Motion(plan):
            if curve := plan.path or plan.route:
                return stage.watch or curve.duration
            is_smooth = state.profile == "smooth"
            return stage.watch or (
                least_duration(state.body, state.plan.goal, plan.goal) if is_smooth else 0.0
            )
    return 0.0


def _until_it_hits(motion: Motion, state: ArmState) -> Motion:
    """A move that avoids nothing ends where it meets something."""
    distances, pose = distance_table(state.environment.straddling(motion.straddled)), state.plan.goal
    start, end = np.array(pose), np.array(motion.plan.goal)
    share = MotionValidator(distances, -distances.arm.tolerance, [pose]).furthest(start, end)
    if share == 1:
        return motion
    goal = tuple((start + share * (end - start)).tolist())
    problem = f"with avoid = false, {distances.closing(goal, motion.plan.goal).describe('hits')}."
    return replace(motion, plan=motion.plan._replace(goal=goal, problem=problem))
