"""A real log's commands, given to the simulated arm. Nothing corrects it on the way."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.gearing import servo_stepper, state_of
from armsim.dynamics.integrator import DT
from armsim.errors import SceneError
from armsim.motion.profiles import Hold
from armsim.scene.recording import Recording
from armsim.scene.scene import MOST_SECONDS, Scene
from armsim.simulation.loop import ControlLoop

_STRETCH = 5000  # ticks that are held in memory at a time


class Comparison(NamedTuple):
    """A real log, and its replay."""

    log: Recording
    simulated: Array  # what the sensors would have read, at each of the log's rows

    @property
    def errors(self) -> Array:
        return np.abs(self.simulated - self.log.angles)


def _commands(scene: Scene, loop: ControlLoop, log: Recording) -> Array:
    """One for each row. Where a log has both, the setpoints are the commands and the torques the result."""
    if log.setpoints is None:
        assert log.torques is not None
        return np.asarray(np.clip(log.torques, -scene.body.motors.stall, scene.body.motors.stall))
    speeds = np.zeros_like(log.setpoints)
    if scene.profile == "smooth":
        speeds[1:] = np.diff(log.setpoints, axis=0) / np.diff(log.times)[:, None]
    forwards = loop.fed_forward(log.setpoints, speeds, np.zeros_like(speeds))
    # D follows a gliding setpoint. Taken from the log's staircase tick by tick, that would be a row of kicks.
    forwards = forwards + [gains.kd for gains in scene.gains] * scene.body.shafts(speeds)
    return np.hstack([log.setpoints, np.where(scene.body.motors.is_servo, 0, forwards)])


def replay(scene: Scene, log: Recording, speeds: Pose | None = None) -> Comparison:
    """From the first row's angles, and from rest unless `speeds` are given."""
    # A log does not say what was gripped, and shows well enough that the arm did not hit itself.
    scene = replace(
        scene, world=scene.world._replace(parts=(), self_collision=bool(scene.world.self_collision))
    )
    times, body, loop = log.times - log.times[0], scene.body, ControlLoop(scene)
    if times[-1] > MOST_SECONDS:
        raise SceneError(log.source, "it lasts more than an hour. Check the unit of its times, or cut it.")
    if len(body.links) > 2 and body.motors.is_servo.all() and log.setpoints is not None:
        # A limit that the real arm passed is no stop.
        lows, highs = log.angles.min(axis=0).tolist(), log.angles.max(axis=0).tolist()
        kept = [
            b for b in scene.arm.limits.bounds if not (b.excess(b.value(lows)) or b.excess(b.value(highs)))
        ]
        loop.free_step = servo_stepper(body, kept)
    sensors = [channel.sensor for channel in scene.channels]
    offsets = body.joints(np.array([sensor.offset for sensor in sensors]))
    loop.state = state_of(body, tuple((log.angles[0] - offsets).tolist()), speeds)
    clock = np.arange(int(times[-1] / DT) + 2, dtype=np.float64) * DT
    rows = np.searchsorted(times, clock + DT / 2) - 1
    commands, powered = _commands(scene, loop, log)[rows], log.motors_on[rows]
    if log.setpoints is None:  # in a closed loop, the controllers see to this delay
        late = zip(commands.T, body.motors.delay, strict=True)
        commands = np.column_stack([np.interp(clock - delay, clock, each) for each, delay in late])
    angles, switches = [], (np.flatnonzero(np.diff(powered)) + 1).tolist()
    for first, end in pairwise(sorted({*range(0, len(clock), _STRETCH), *switches, len(clock)})):
        if not powered[first]:
            loop.drive(None)
        elif log.setpoints is None:
            loop.drive(scene.arm.zero_pose)
        else:
            loop.follow(Hold(loop.angles))
        loop.obey([scene.arm.zero_pose] * (end - first) if loop.limp else commands[first:end].tolist())
        angles.append(loop.take_rows().angles.copy())
    joints = zip(np.vstack(angles).T, sensors, strict=True)
    readings = [np.interp(times - sensor.delay, clock, joint) for joint, sensor in joints]
    return Comparison(log, np.column_stack(readings) + offsets)


def mean_errors(comparisons: list[Comparison]) -> Array:
    """Of each joint, over all the rows of all the logs."""
    return np.asarray(np.vstack([comparison.errors for comparison in comparisons]).mean(axis=0))
