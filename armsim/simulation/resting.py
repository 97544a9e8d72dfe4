"""When an arm has arrived: it is still, and as near its goal as its motors and sensors can bring it."""

import math

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.integrator import DT
from armsim.simulation.loop import ControlLoop

SETTLED_ERROR = math.radians(0.01)
SETTLED_SPEED = math.radians(0.2)  # a second
CHECK_TICKS = 10
_CALM_CHECKS = 6
_MOST_STICTION = math.radians(0.25)  # that is excused where an I term will in time break the joint free
_MARGIN = 1.1
_ASTRAY, _PRESSED_BACK = 0.3, 0.005  # rad between the arm and its setpoint


def slack(loop: ControlLoop, goal: Pose) -> Array:
    """How far each shaft may rest from its goal through no fault of the gains. 0 where all is ideal."""
    body, slacks = loop.body, []
    loads = np.abs(body.torques(np.array([goal, loop.angles]))).max(axis=0).tolist()
    for link, channel, pid, load, lever in zip(
        body.links, loop.channels, loop.pids, loads, body.arm.levers, strict=True
    ):
        if loop.controller:  # its gains are not known
            slacks.append(
                channel.blur + (_MOST_STICTION * lever if link.friction or link.drive.load_friction else 0.0)
            )
            continue
        motor, (kp, ki, _) = link.drive, pid.gains
        lifting = min((load + link.friction) / (1 - motor.load_friction), motor.stall)
        droop = (lifting if motor.is_servo else max(lifting - load, 0.0)) / kp if kp else 0.0
        slacks.append(channel.blur + (min(droop, _MOST_STICTION * lever) if ki else droop))
    return np.asarray(_MARGIN * np.array(slacks))


def shortfall(loop: ControlLoop, goal: Pose) -> float:
    """The most, in radians, that any shaft is from its goal beyond its slack."""
    if loop.is_ideal:
        return loop.body.arm.distance(loop.angles, goal)
    beyond = np.abs(loop.body.shafts(np.array(goal)) - loop.shafts) - slack(loop, goal)
    return float((beyond / loop.body.arm.levers).max())


def is_held_back(loop: ControlLoop) -> bool:
    """Whether an arm among obstacles is too far from its setpoint to plan from there."""
    if not loop.contacts:
        return False
    return shortfall(loop, loop.setpoints) > (_PRESSED_BACK if loop.contacts.pressing else _ASTRAY)


def is_on_target(loop: ControlLoop) -> bool:
    """A user's controller may bring the tip there in a posture of its own."""
    if not (loop.controller and loop.target):
        return False
    arm = loop.body.arm
    return math.dist(arm.tip_point(loop.angles), loop.target) < SETTLED_ERROR * arm.reach


class Rest:
    """Of an ideal arm. It is looked at every CHECK_TICKS."""

    def __init__(self, loop: ControlLoop, goal: Pose) -> None:
        self._goal, self._levers = goal, loop.body.arm.levers.tolist()
        self._calm, self._enough = 0, _CALM_CHECKS

    def _is_calm(self, loop: ControlLoop) -> bool:
        goals = loop.angles if is_on_target(loop) else self._goal
        return all(
            abs(goal - angle) < SETTLED_ERROR * lever and abs(speed) < SETTLED_SPEED * lever
            for goal, angle, speed, lever in zip(goals, loop.angles, loop.speeds, self._levers, strict=True)
        )

    def is_reached(self, loop: ControlLoop) -> bool:
        self._calm = self._calm + 1 if self._is_calm(loop) else 0
        return self._calm >= self._enough


class RealRest(Rest):
    """Noise and steps never let a speed die away, so it asks instead that no shaft strays for a while."""

    def __init__(self, loop: ControlLoop, goal: Pose) -> None:
        super().__init__(loop, goal)
        lag = max(channel.lag for channel in loop.channels)
        self._enough = 2 * _CALM_CHECKS + math.ceil(4 * lag / (CHECK_TICKS * DT))
        self._anchor = np.array(loop.shafts)
        jitters = [
            channel.step
            + 3 * channel.sensor.noise
            + channel.motor.backlash / 4
            + (2 * channel.motor.dead_band if pid.gains.ki else 0.0)
            for channel, pid in zip(loop.channels, loop.pids, strict=True)
        ]
        levers = loop.body.arm.levers  # one joint that trembles shakes them all
        self._jitter = (SETTLED_ERROR + (jitters / levers).max()) * levers

    def _is_calm(self, loop: ControlLoop) -> bool:
        if (np.abs(loop.shafts - self._anchor) > self._jitter).any():
            self._anchor = np.array(loop.shafts)
            return False
        has_landed = loop.contacts is not None and loop.contacts.pressing in loop.contacts.landings
        return has_landed or is_on_target(loop) or shortfall(loop, self._goal) < SETTLED_ERROR
