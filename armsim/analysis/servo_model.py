"""A quick stand-in for replaying an arm of position servos, for fitting.

Each joint is simulated by itself, under the load that the measured motion put on it. A geared servo's own
rotor and friction outweigh what an error in that adds. So all pieces of all logs, for all trial
values, step together as one array. Its unknowns are the scene's own keys, and mean what they do there.
"""

import math
from collections.abc import Sequence

import numpy as np

from armsim.analysis.unknowns import Unknown, with_values
from armsim.arrays import Array
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.scene.recording import Recording
from armsim.scene.scene import Scene

_STEP = 0.004  # s
_SMOOTHING = 0.03  # s, of the measured angles before they are differentiated
_FLOPPING = 10.0  # rad/s for a load of the stall torque, at which a link crosses its backlash


def suits(scene: Scene, logs: Sequence[Recording]) -> bool:
    """Whether it can stand in for these replays, and they are slow enough to need it."""
    servos = all(channel.motor.is_servo and not channel.sensor.delay for channel in scene.channels)
    return servos and scene.arm.joint_count > 1 and all(log.setpoints is not None for log in logs)


def _resampled(piece: Recording, clock: Array) -> Array:
    return np.column_stack(
        [np.interp(clock, piece.times - piece.times[0], joint) for joint in piece.angles.T]
    )


class _Load:
    """What the links take of each motor along (steps, pieces, joints) poses, less its usual inertia."""

    def __init__(self, poses: Array) -> None:
        from scipy.ndimage import gaussian_filter1d

        self._poses = poses
        self._speeds = np.gradient(
            gaussian_filter1d(poses, _SMOOTHING / _STEP, axis=0, mode="nearest"), _STEP, axis=0
        )
        self._accelerations = np.gradient(self._speeds, _STEP, axis=0)

    def inertias(self, body: Body) -> Array:
        masses = body.mass_matrix(self._poses[::25])
        return np.asarray(np.diagonal(masses, axis1=2, axis2=3).mean(axis=0) - body.rotors)

    def __call__(self, body: Body) -> Array:
        own = (self.inertias(body) + body.rotors) * body.shafts(
            self._accelerations
        ) + body.dampings * body.shafts(self._speeds)
        return np.asarray(body.torques(self._poses, self._speeds, self._accelerations) - own)


class ServoModel:
    """Each piece starts from its first measured angles. Arrays are (steps, [trials,] pieces, joints)."""

    def __init__(self, scene: Scene, unknowns: Sequence[Unknown], pieces: Sequence[Recording]) -> None:
        self._scene, self._unknowns, self._pieces, body = scene, unknowns, pieces, scene.body
        self._clock: Array = (
            np.arange(math.ceil(max(np.ptp(piece.times) for piece in pieces) / _STEP) + 2.0) * _STEP
        )
        self._offsets = np.array([channel.sensor.offset for channel in scene.channels])
        rows = [np.searchsorted(piece.times - piece.times[0], self._clock, "right") - 1 for piece in pieces]
        self._powered = np.stack(
            [piece.motors_on[at] for piece, at in zip(pieces, rows, strict=True)], axis=1
        )
        poses = np.stack([_resampled(piece, self._clock) for piece in pieces], axis=1) - body.joints(
            self._offsets
        )
        self._starts, self._loads = body.shafts(poses[0]), (load := _Load(poses))(body)
        # Both are linear in each mass.
        self._masses = [
            index for index, unknown in enumerate(unknowns) if unknown.keys[0] in ("mass", "payload")
        ]
        heavier = [
            with_values(scene, [unknowns[index]], [unknowns[index].start + 1]).body for index in self._masses
        ]
        self._loads_per_kg = np.reshape([load(each) - self._loads for each in heavier], (-1, *poses.shape))
        self._inertias = load.inertias(body)
        self._inertias_per_kg = np.reshape(
            [load.inertias(each) - self._inertias for each in heavier], (-1, *poses.shape[1:])
        )

    def _commands(self, delays: Array) -> Array:
        """(trials, joints) -> each step's mean setpoint, so that it changes smoothly with the delay."""
        body, edges = self._scene.body, np.append(self._clock, self._clock[-1] + _STEP)
        commands = np.empty((len(self._clock), len(delays), len(self._pieces), delays.shape[1]))
        for number, piece in enumerate(self._pieces):
            assert piece.setpoints is not None
            times = np.concatenate([[-10.0], piece.times[1:] - piece.times[0], [1e4]])
            areas = np.cumsum(body.shafts(piece.setpoints) * np.diff(times)[:, None], axis=0)
            for joint, area in enumerate(np.vstack([0 * areas[0], areas]).T):
                for delay in set(delays[:, joint].tolist()):
                    means = np.diff(np.interp(edges - delay, times, area)) / _STEP
                    commands[:, delays[:, joint] == delay, number, joint] = means[:, None]
        return np.asarray(commands - self._offsets)

    def _table(self, trials: Array, keys: tuple[str, ...], present: Sequence[float] | Array) -> Array:
        """(trials, 1, joints) values of one key."""
        table = np.tile(np.asarray(present, dtype=float), (len(trials), 1))
        for index, unknown in enumerate(self._unknowns):
            if unknown.keys == keys:
                table[:, unknown.joint] = trials[:, index]
        return table[:, None]

    def errors(self, trials: Array) -> Array:
        """(trials, unknowns) values -> (trials, rows of all the pieces, joints): simulated − measured."""
        scene, body, motors = self._scene, self._scene.body, self._scene.body.motors
        specs = [spec.motor for spec in scene.specs if spec.motor]

        def of_motor(name: str) -> Array:
            return self._table(trials, ("motor", name), [getattr(spec, name) or 0.0 for spec in specs])

        free_speeds, stall, limit = of_motor("free_speed"), motors.stall, motors.limit
        back_emf = (
            stall * [spec.gear or 1.0 for spec in specs] / np.where(free_speeds > 0, free_speeds, np.inf)
        )
        is_derived = [
            bool(m.time_constant and m.free_speed) and s.rotor_inertia is None
            for m, s in zip(specs, scene.specs, strict=True)
        ]
        inertia = self._inertias + np.where(is_derived, back_emf * of_motor("time_constant"), body.rotors)
        gain, band, play = stall / of_motor("full_drive_at"), of_motor("dead_band"), of_motor("backlash") / 2
        friction, share = self._table(trials, ("friction",), body.frictions), of_motor("load_friction")
        commands = self._commands(of_motor("delay")[:, 0] + (1 / scene.rate - DT) / 2)
        added = trials[:, self._masses] - [self._unknowns[index].start for index in self._masses]
        loads = self._loads[:, None] + np.tensordot(added, self._loads_per_kg, 1).swapaxes(0, 1)
        inertia = inertia + np.tensordot(added, self._inertias_per_kg, 1)
        angle = link = np.tile(self._starts, (len(trials), 1, 1))
        speed, links = np.zeros_like(angle), commands  # each step's links take its commands' place
        for step, powered in enumerate(self._powered[:, :, None].astype(float)):
            error, links[step] = commands[step] - angle, link
            error -= np.minimum(np.maximum(error, -band), band)
            braking = powered * back_emf
            torque = powered * np.minimum(np.maximum(gain * error, -stall), stall) - braking * speed
            torque = np.minimum(np.maximum(torque, -limit), limit)
            momentum = inertia * speed + _STEP * (torque + braking * speed / 2 - loads[step])
            most = _STEP * (friction + share * np.abs(torque))
            momentum -= np.minimum(np.maximum(momentum, -most), most)
            before, speed = speed, momentum / (inertia + _STEP * (braking / 2 + body.dampings))
            angle = angle + _STEP / 2 * (before + speed)
            link = np.minimum(
                np.maximum(link - _STEP * _FLOPPING * loads[step] / stall, angle - play), angle + play
            )
        errors = []
        for number, piece in enumerate(self._pieces):
            steps, shares = np.divmod((piece.times - piece.times[0]) / _STEP, 1)
            first, second = (links[steps.astype(int) + later, :, number] for later in (0, 1))
            shafts = first + shares[:, None, None] * (second - first) + self._offsets
            errors.append(body.joints(shafts) - piece.angles[:, None])
        return np.concatenate(errors).swapaxes(0, 1)
