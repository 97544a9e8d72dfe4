"""Gains worked out from the arm's own inertia, by pole placement."""

import numpy as np

from armsim.arrays import Array
from armsim.control.pid import Gains
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.dynamics.surveys import survey_poses

BANDWIDTH = 45.0  # rad/s
_DAMPING_PER_TICK = 0.9  # of the lightest motion's speed; the sampled loop turns unstable near 2
_FULL_TORQUE_AT = 0.06  # rad. Only nearer than this does the integral gather what it later overshoots by.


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

    After a setpoint `jumps`, a joint closes in at its error / lead, so the lead sets how fast it goes.
    """
    inertia = heavy.greatest_inertias
    wanted, least_lead = 3 * bandwidth * inertia, 0.0
    if jumps:
        least_lead = _lead_for_jumps(heavy)
        firm = heavy.max_torques / (_FULL_TORQUE_AT * heavy.arm.levers) * bandwidth / BANDWIDTH
        # Neighbours are what knock a joint about as it closes in, so a lone one needs no extra firmness.
        wanted = np.maximum(wanted, least_lead * firm) if len(inertia) > 1 else wanted
    kd = np.minimum(stable_damping(light, float((wanted / (3 * light.greatest_inertias)).max())), wanted)
    lead = np.maximum(3 * inertia / kd, least_lead)  # Kd / Kp, in seconds
    kp = np.maximum(kd / lead, 3 * heavy.greatest_weights)  # an upright arm topples below 1×
    ki = kp / (3 * lead)
    return tuple(Gains(*row) for row in np.column_stack([kp, ki, kd]).tolist())


def _lead_for_jumps(body: Body) -> float:
    """Long enough that, with all joints going half a turn, each motor can hold its link and brake in time.

    They share one lead: a joint that arrived early would be flung past by those still swinging.
    """
    poses, half_turns = survey_poses(body.arm), np.where(body.arm.sliding, body.arm.reach / 2, np.pi)
    spare = np.maximum(body.max_torques - body.greatest_weights, 0.2 * body.max_torques)
    braking = (np.abs(body.surveyed_masses) @ half_turns).max(axis=0)
    # Speeds of both signs cancel the damping, and leave the centrifugal torques.
    centrifugal = np.max(
        [
            np.abs((body.torques(poses, speeds) + body.torques(poses, -speeds)) / 2 - body.torques(poses))
            for speeds in np.diag(half_turns)
        ],
        axis=(0, 1),
    )
    return float(np.sqrt(np.maximum(0.36 * braking, 0.64 * centrifugal) / spare).max())
