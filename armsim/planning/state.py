"""What the planner starts from, and what each stage makes of that if all goes to plan."""

from dataclasses import replace
from typing import NamedTuple

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.kinematics.ik.targets import Elbow
from armsim.motion.profiles import Hold, Trajectory, smooth_move
from armsim.planning.stages import Gripping, Motion, Plan, Refusal, Reset, Stage
from armsim.scene import commands as c
from armsim.scene.scene import Scene
from armsim.world.environment import Environment


class Moving(NamedTuple):
    """A setpoint that is still on its way."""

    trajectory: Trajectory
    elapsed: float
    ticks_left: int


class ArmState(NamedTuple):
    body: Body  # with the payload, and any part that is held
    payload: float
    environment: Environment
    profile: c.Profile
    plan: Plan  # the last one
    setpoints: Pose
    joints: Pose
    elbow: Elbow  # the way that it last bent
    moving: Moving | None = None
    limp: bool = False
    held_back: bool = False  # from its setpoint, by something solid or a weak motor
    scripted: bool = True  # whether the command is a scene's step, and not a user's

    @classmethod
    def at_start(cls, scene: Scene) -> "ArmState":
        pose, arm, environment = scene.start, scene.arm, scene.environment
        body = scene.body.carrying(environment.load)
        return cls(
            body, scene.payload, environment, scene.profile, Plan.at(arm, pose), pose, pose, arm.elbow(pose)
        )

    def resting(self, plan: Plan, environment: Environment | None = None) -> "ArmState":
        """At the plan's goal."""
        arm, goal, environment = self.body.arm, plan.goal, environment or self.environment
        elbow = arm.elbow(goal) if arm.is_bent(goal) else self.elbow
        body = self.body
        if environment.load != self.environment.load:
            body = replace(body, payload=self.payload + environment.load)
        return ArmState(
            body, self.payload, environment, self.profile, plan, goal, goal, elbow, scripted=self.scripted
        )

    def after(self, stage: Stage) -> "ArmState":
        match stage:
            case Motion() | Refusal():
                return self.resting(stage.plan, self.environment.straddling(stage.straddled))
            case Gripping(plan):
                return self.resting(plan, stage.applied(self.environment, plan.goal))
            case Reset(plan):
                return self.resting(plan)
            case c.Payload(mass):
                return self._replace(
                    body=replace(self.body, payload=mass + self.environment.load), payload=mass
                )
            case c.Control():
                return self._replace(profile=stage.profile or self.profile)
        return self

    def curve_to(self, goal: Pose) -> Trajectory:
        """The setpoint's direct way there."""
        trajectory, elapsed, _ = self.moving or (Hold(self.setpoints), 0.0, 0)
        return (
            smooth_move(self.body, trajectory.state(elapsed), goal)
            if self.profile == "smooth"
            else Hold(goal)
        )
