"""Gains for an ideal joint, made fit for a real motor and sensor."""

import math

import numpy as np

from armsim.control.pid import Gains
from armsim.control.sampled import Channel
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT

_DAMPING_PER_LAG = 0.5  # of the lightest motion's speed. A delayed loop turns unstable at π/2.
_LEAST_LEAD = 5.0  # lags
_STEP_SHARE, _NOISE_SHARE = 1.0, 0.3  # of max_torque, that D may make of one step, and of the noise


def servo_gains(channel: Channel, inertia: float) -> Gains:
    """Its back-EMF is its damping. One that is ideal in speed has none, and is damped critically instead."""
    kp = channel.motor.stall / channel.motor.full_drive_at
    return Gains(
        kp, 0.0, 0.0 if channel.motor.back_emf else min(2 * math.sqrt(kp * inertia), 0.15 * inertia / DT)
    )


def allowing_for(
    channels: tuple[Channel, ...], gains: tuple[Gains, ...], heavy: Body, light: Body
) -> tuple[Gains, ...]:
    """`gains`, lowered as far as delay, backlash and a coarse or noisy sensor require.

    `heavy` and `light` are the arm under its greatest load and its least. A position servo gets its own
    gains.
    """
    if all(
        channel.is_ideal and not (channel.motor.back_emf or channel.motor.backlash) for channel in channels
    ):
        return gains
    lags = np.array([channel.lag for channel in channels]) + DT
    kds, rotors = np.array([ideal.kd for ideal in gains]), light.rotors.tolist()
    mobility = np.diagonal(light.surveyed_mobility, axis1=1, axis2=2).max(axis=0)
    late = lags > 1.001 * DT
    kds = np.where(late, np.minimum(kds, _DAMPING_PER_LAG / (lags * mobility)), kds)
    if late.any():  # the joints can also shake together
        kds[late] *= min(1.0, 1.5 * _DAMPING_PER_LAG / light.fastest_decay(kds * lags * late))
    allowed = []
    for joint, (channel, ideal, kd, lag) in enumerate(
        zip(channels, gains, kds.tolist(), lags.tolist(), strict=True)
    ):
        motor, inertia = channel.motor, float(heavy.greatest_inertias[joint])
        if motor.is_servo:
            allowed.append(servo_gains(channel, inertia))
            continue
        if motor.backlash:  # within the play, D has only the rotor to brake
            kd = min(kd, _DAMPING_PER_LAG * rotors[joint] / lag)
        if jump := channel.step / _STEP_SHARE + math.sqrt(2) * channel.sensor.noise / _NOISE_SHARE:
            kd = min(kd, heavy.links[joint].max_torque / (jump * channel.rate))
        damping = kd + motor.back_emf
        lead = max(ideal.kd / ideal.kp, 3 * inertia / damping, _LEAST_LEAD * lag)
        kp = max(damping / lead, 1.5 * float(heavy.greatest_weights[joint]))
        allowed.append(ideal if damping == ideal.kd else Gains(kp, kp / (3 * lead), kd))
    return tuple(allowed)
