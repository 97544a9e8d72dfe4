"""Gains worked out from the arm's own inertia."""

import numpy as np

from armsim.arrays import Array
from armsim.control.pid import Gains
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT

BANDWIDTH = 45.0  # rad/s
_DAMPING_PER_TICK = 0.9  # of the lightest motion's speed; the sampled loop turns unstable near 2


def stable_damping(body: Body, bandwidth: float) -> Array:
    """Kd for three poles at `bandwidth`, or as much of it as a 1 ms loop can take.

    That cap bites when there is little rotor inertia: a stretched arm then has a way to wriggle that
    moves almost no mass.
    """
    wanted = 3 * bandwidth * body.greatest_inertias
    if body.fastest_decay(wanted) * DT <= _DAMPING_PER_TICK:
        return wanted
    mobility = np.diagonal(body.surveyed_mobility, axis1=1, axis2=2).max(axis=0)
    wanted = np.minimum(wanted, _DAMPING_PER_TICK / (DT * mobility))
    return np.asarray(wanted * min(1.0, _DAMPING_PER_TICK / (body.fastest_decay(wanted) * DT)))


def model_gains(heavy: Body, light: Body, jumps: bool, bandwidth: float = BANDWIDTH) -> tuple[Gains, ...]:
    """Gains that are firm under the `heavy` load and stable under the `light` one.

    A setpoint that `jumps` needs less Kp for its Kd, so that the motor starts to brake in time.
    """
    inertia = heavy.greatest_inertias
    kd = stable_damping(light, bandwidth * float((inertia / light.greatest_inertias).max()))
    kd = np.minimum(kd, 3 * bandwidth * inertia)
    lead = 3 * inertia / kd  # Kd / Kp, in seconds
    if jumps:
        spare = np.maximum(heavy.max_torques - heavy.greatest_weights, 0.2 * heavy.max_torques)
        lead = np.maximum(lead, 0.6 * np.sqrt(np.pi * inertia / spare))
    kp = np.maximum(kd / lead, 3 * heavy.greatest_weights)  # an upright arm topples below 1×
    ki = kp / (3 * lead)
    return tuple(Gains(*row) for row in np.column_stack([kp, ki, kd]).tolist())
