"""Why an arm did not settle."""

import math

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.simulation.loop import ControlLoop
from armsim.units import figures

_TOO_HIGH = "Its gains are too high for a 1 ms loop: lower kd"


class Symptoms:
    """What each joint did over a stretch of time, from a look every few ticks."""

    def __init__(self, count: int) -> None:
        self.looks = 0
        self.least, self.most = [math.inf] * count, [-math.inf] * count  # errors
        self.reversals = [0] * count
        self.straining = [0] * count  # +1 for each look at full torque forwards, −1 backwards
        self._speeds: Pose = (0.0,) * count

    @property
    def worst(self) -> float:
        return max(*self.most, -min(self.least))

    def add(self, errors: list[float], loop: ControlLoop) -> None:
        self.looks += 1
        speeds = loop.speeds
        for joint, error in enumerate(errors):
            self.least[joint], self.most[joint] = min(self.least[joint], error), max(self.most[joint], error)
            self.reversals[joint] += speeds[joint] * self._speeds[joint] < 0
            self.straining[joint] += int(loop.torques[joint] / loop.pids[joint].max_torque)
        self._speeds = speeds


def weak_motor(goal: Pose, body: Body) -> str | None:
    needed, limits = np.abs(body.torques(np.array(goal))), body.max_torques
    joint = int((needed / limits).argmax())
    if needed[joint] <= limits[joint]:
        return None
    unit = body.arm.effort_unit(joint)
    return (
        f"joint {joint + 1}'s motor is too weak. Holding this pose "
        f"takes {figures(needed[joint])} {unit}, and "
        f"its max_torque is {figures(limits[joint])} {unit}. Use a stronger motor or a lighter load."
    )


def diagnose(symptoms: Symptoms, goal: Pose, loop: ControlLoop) -> str:
    if pressing := loop.contacts and loop.contacts.pressing:
        return f"{pressing.told('presses against')}, and the motors strain."
    if weak := weak_motor(goal, loop.body):
        return weak
    # The share of a joint's speed that D takes away in one tick. Past 2 it buzzes, too fast to be seen
    # in the symptoms.
    mobility = np.linalg.inv(loop.body.mass_matrix(np.array(goal))).diagonal()
    braking = DT * mobility * [pid.gains.kd for pid in loop.pids]
    if braking.max() > 2:
        name = f"joint {braking.argmax() + 1}"
        return f"{name} oscillates from one tick to the next. {_TOO_HIGH}, or run `armsim tune`."
    for joint, pid in enumerate(loop.pids):
        if abs(symptoms.straining[joint]) > 0.9 * symptoms.looks:
            return (
                f"joint {joint + 1}'s motor is too weak to get there, and stays at its max_torque of "
                f"{figures(pid.max_torque)} {loop.body.arm.effort_unit(joint)}. "
                "Use a stronger motor or a lighter load."
            )
    sizes = [max(most, -least) for least, most in zip(symptoms.least, symptoms.most, strict=True)]
    arm = loop.body.arm
    joint = int((sizes / arm.levers).argmax())
    name, gains, size = f"joint {joint + 1}", loop.pids[joint].gains, sizes[joint]
    swing = (symptoms.most[joint] - symptoms.least[joint]) / 2
    if not any(gains):
        return (
            f"{name} has no gains, so nothing brings it to its goal. Give it kp and kd, or run `armsim tune`."
        )
    if symptoms.reversals[joint] and swing > 0.2 * size:
        mend = _TOO_HIGH if braking.max() > 1 else "Raise kd, or lower kp and ki"
        return f"{name} oscillates by ±{arm.joint_text(joint, swing, 3)}. {mend}, or run `armsim tune`."
    if stop := loop.body.arm.limits.touching(loop.angles):
        return f"{stop}, {arm.joint_text(joint, size)} from the goal. Raise the gains, or run `armsim tune`."
    if gains.ki == 0:
        return (
            f"{name} rests {arm.joint_text(joint, size)} from its goal, "
            "a steady-state error: with ki = 0 it sags until "
            "kp × error carries the load. Add ki, or gravity feedforward."
        )
    return (
        f"{name} creeps, and is still {arm.joint_text(joint, size, 3)} from its goal. "
        "Raise ki, or run `armsim tune`."
    )
