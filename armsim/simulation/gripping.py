"""Playing a stage in which the jaws move: when they take hold or let go, and what the verdict makes of it."""

from dataclasses import replace
from typing import NamedTuple

from armsim.arrays import Pose
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.planning.gripping import dropped, jaws_problem, missed, pushed
from armsim.planning.stages import Gripping
from armsim.simulation.activities import Activity
from armsim.simulation.jaws import Fall, Jaws
from armsim.simulation.loop import ControlLoop
from armsim.simulation.resting import SETTLED_ERROR
from armsim.world.environment import Environment


class GripperState(NamedTuple):
    jaws: Jaws
    fall: Fall | None = None  # of the part that was last let go

    @classmethod
    def at_first(cls, environment: Environment) -> "GripperState":
        if environment.held is not None:
            return cls(Jaws(0, 1.0, 1.0, environment.opening if environment.hand else 0.0))
        return cls(Jaws(0, 1 - environment.opening, 1 - environment.opening))

    def moving_to(self, goal: float, tick: int, stop: float = 0.0) -> "GripperState":
        return self._replace(jaws=self.jaws.towards(goal, tick, stop))

    def beginning(self, stage: Gripping, loop: ControlLoop, activity: Activity) -> "GripperState":
        """Real fingers must know at once where to stop. A plain gripper takes hold once it has closed."""
        state, before = self, loop.environment
        if before.hand and stage.landings and not stage.closes:
            # A hand that rests on its fingers is lifted by them as they sweep. Then it lets go.
            loop.set_environment(replace(before, opening=stage.opening, sweeps_from=before.opening))
        elif before.hand or not stage.closes:
            state = self._acting(stage, loop, activity)
        if not stage.closes:
            return state.moving_to(1 - stage.opening, loop.tick)
        return state.moving_to(1.0, loop.tick, loop.environment.opening if before.hand else 0.0)

    def ending(
        self, stage: Gripping, loop: ControlLoop, activity: Activity, is_whole: bool
    ) -> "GripperState":
        """Once its time is over, or else another command has cut it short."""
        environment = loop.environment
        if environment.sweeps_from is not None:
            loop.set_environment(replace(environment, opening=environment.sweeps_from, sweeps_from=None))
            return self._acting(stage, loop, activity)
        return (
            self._acting(stage, loop, activity)
            if is_whole and stage.closes and not environment.hand
            else self
        )

    def _acting(self, stage: Gripping, loop: ControlLoop, activity: Activity) -> "GripperState":
        before, pose = loop.environment, _pose_for(stage, loop)
        after = stage.applied(before, pose)
        problem = missed(stage, after, pose) or dropped(stage, before, after, pose)
        if problem := problem or jaws_problem(before, after, pose, landings=stage.landings):
            activity.problems.append(problem)
        activity.warning = activity.warning or pushed(before, after, pose)
        loop.set_environment(after)
        if stage.closes or before.held is None:
            return self
        height = before.box_of(before.held, pose).centre[-1]
        return self._replace(fall=Fall(before.held, loop.tick / TICKS_PER_SECOND, height))


def _pose_for(stage: Gripping, loop: ControlLoop) -> Pose:
    """An arm that has settled counts as right at its goal, so that its next plan is the one foreseen."""
    settled = loop.body.arm.distance(loop.angles, stage.plan.goal) < 4 * SETTLED_ERROR
    return stage.plan.goal if settled else loop.angles
