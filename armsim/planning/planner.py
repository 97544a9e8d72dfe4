"""The one planner. The simulation, `check`, the recorder and the test before driving all call `plan`."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import ticks_in
from armsim.errors import InputError
from armsim.motion.blending import BrakeAlongPath
from armsim.planning.avoidance import JOG_GAP, plan_avoiding, plan_level, stays_clear, stop_short
from armsim.planning.gripping import plan_grip
from armsim.planning.incremental import Incremental, Work, ready
from armsim.planning.moves import Move, plan_move
from armsim.planning.paths import plan_path
from armsim.planning.pick_and_place import plan_pick, plan_place
from armsim.planning.stages import Dwell, Motion, Plan, PowerOff, Reset, Stage, Stages, Stop, moving
from armsim.planning.state import ArmState
from armsim.scene import commands as c
from armsim.units import figures
from armsim.world.environment import Environment

# Plans one kind of command, for an arm at rest in that pose. A stage with a problem is the last.
FromRest = Callable[[Body, Environment, Any, Pose], Work[Stages]]
_FAR_BEHIND = 0.5  # rad between the arm and its setpoint


def plan(command: c.Command, state: ArmState) -> Incremental[Stages]:
    """The stages that carry out `command`. Raises InputError for a kind of command that it does not know."""
    match command:
        case c.Setting():
            return _ready(command)
        case c.Wait(duration):
            return _ready(Dwell(ticks_in(duration)))
        case c.Push(force, duration):
            return _ready(Dwell(_at_least_a_tick(duration), force=force))
        case c.Torques():
            return _ready(_open_loop(state.body, command))
        case c.Motors(on):
            return _power_on(state) if on else _ready(PowerOff())
        case c.MoveTo() | c.MoveJoints() | c.Steer() | c.Jog() | c.JogTip():
            return _move(command, state)
        case c.PathCommand():
            return _from_rest(plan_path, command, state)
        case c.Pick():
            return _from_rest(plan_pick, command, state, brakes=True)
        case c.Place():
            return _from_rest(plan_place, command, state, brakes=True)
        case c.Grip():
            if not state.environment.world.is_solid:  # the jaws can hit nothing, so they need not wait
                state = state._replace(moving=None, limp=False)
            return _from_rest(plan_grip, command, state)
    raise InputError(
        f"the planner does not know the command {type(command).__name__}. Give it a case in plan()."
    )


def _ready(*stages: Stage) -> Incremental[Stages]:
    return ready(stages)


def _at_least_a_tick(seconds: float) -> int:
    return max(ticks_in(seconds), 1) if seconds else 0


def _open_loop(body: Body, command: c.Torques) -> Dwell:
    cut = tuple(np.clip(command.torques, -body.motors.stall, body.motors.stall).tolist())
    warning = f"max_torque cuts these torques to {', '.join(map(figures, cut))} N·m."
    return Dwell(
        _at_least_a_tick(command.duration), torques=cut, warning=None if cut == command.torques else warning
    )


def _power_on(state: ArmState) -> Incremental[Stages]:
    """Back to the last goal."""
    goal = state.body.arm.limits.fit(state.plan.goal, state.joints) or state.plan.goal
    if state.environment.world.is_solid:
        return _move(c.MoveJoints(goal), state)
    return _ready(Motion(Plan(goal, state.plan.target, phi=state.plan.phi)))


def _where_it_is(state: ArmState) -> Plan:
    arm = state.body.arm
    return Plan(arm.limits.clamp(state.joints), arm.tip_point(state.joints))


def _is_adrift(state: ArmState) -> bool:
    """Among obstacles, a plan must start from where the arm really is."""
    return state.environment.world.is_solid and (state.limp or state.held_back)


def _after_reset(command: c.Command, state: ArmState) -> Work[Stages]:
    reset = Reset(_where_it_is(state))
    return (reset, *(yield from plan(command, state.after(reset)).wait()))


def _move(command: Move, state: ArmState) -> Incremental[Stages]:
    """At once and from any speed, if the direct way will do. Otherwise round the obstacles, from rest."""
    if _is_adrift(state):
        return Incremental(_after_reset, command, state)
    arm, environment, watch = state.body.arm, state.environment, getattr(command, "watch", None)
    avoids = environment.world.is_solid and getattr(command, "avoid", True)
    is_nudge = not isinstance(command, c.MoveTo | c.MoveJoints)
    if getattr(command, "level", False) or (avoids and not is_nudge and not state.moving):
        return _from_rest(_avoiding, command, state, brakes=True)
    if state.limp:
        state = state.resting(Plan.at(arm, state.joints))
    # A setpoint that has jumped ahead says little about which way round is the short one.
    is_ahead = not state.scripted and arm.distance(state.joints, state.setpoints) > _FAR_BEHIND
    pose = state.joints if is_ahead else state.setpoints
    direct = plan_move(arm, command, pose, state.plan.goal, state.elbow)
    if environment.world.is_solid:
        environment = environment.reaching(pose, direct.target if isinstance(command, c.MoveTo) else None)
        direct = stop_short(environment, direct, state.plan.goal) if is_nudge else direct
        gap = JOG_GAP * environment.touch / 2 if is_nudge else environment.clearance
        if avoids and state.moving and not stays_clear(environment, state.curve_to(direct.goal), gap):
            return _from_rest(_avoiding, command, state, brakes=not is_nudge)
    motion = moving(environment, direct, [pose, direct.goal] if avoids else [pose])
    return _ready(replace(motion, avoids=avoids, watch=watch))


def _avoiding(
    body: Body, environment: Environment, command: c.MoveTo | c.MoveJoints, pose: Pose
) -> Work[Stages]:
    if isinstance(command, c.MoveTo) and command.level:
        found = yield from plan_level(body, environment, command, pose)
    else:
        found = yield from plan_avoiding(body, environment, command, pose)
    return (replace(moving(environment, found, [pose, found.goal]), watch=command.watch),)


def _from_rest(
    planner: FromRest, command: c.Command, state: ArmState, brakes: bool = False
) -> Incremental[Stages]:
    """An arm that is moving stops first: with `brakes`, among obstacles, as soon as it can."""
    if _is_adrift(state):
        return Incremental(_after_reset, command, state)
    if state.limp:
        return _ready(Stop(_where_it_is(state)))
    if not state.moving:
        return _remembered(planner, state.body, state.environment, command, state.plan.goal)
    if brakes and state.environment.world.is_solid:
        braking = BrakeAlongPath(state.body, state.moving.trajectory, state.moving.elapsed)
        if ticks_in(braking.duration) < state.moving.ticks_left:
            return _ready(Stop(Plan(braking.goal, getattr(command, "point", state.plan.target)), braking))
    return _ready(Stop())


@lru_cache(maxsize=64)  # so that the simulation plays the very stages that the forecast saw
def _remembered(
    planner: FromRest, body: Body, environment: Environment, command: c.Command, pose: Pose
) -> Incremental[Stages]:
    target = command.point if isinstance(command, c.MoveTo | c.LineTo) else None
    return Incremental(planner, body, environment.reaching(pose, target), command, pose)
