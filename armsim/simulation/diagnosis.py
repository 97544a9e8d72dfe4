"""Why an arm did not settle."""

import math

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.simulation.loop import ControlLoop
from armsim.simulation.resting import slack
from armsim.units import figures

_TOO_HIGH = "Its gains are too high for a 1 ms loop: lower kd"


class Symptoms:
    """What each joint did over a stretch of time, from a look every few ticks."""

    def __init__(self, count: int) -> None:
        self.looks = 0
        self.least, self.most = [math.inf] * count, [-math.inf] * count  # errors
        self.reversals = [0] * count
        self.straining = [0] * count  # +1 for each look at full torque forwards, −1 backwards
        self.stuck = [0] * count  # looks at which it stood quite still
        self._speeds: Pose = (0.0,) * count

    @property
    def worst(self) -> float:
        return max(*self.most, -min(self.least))

    def add(self, errors: list[float], loop: ControlLoop) -> None:
        self.looks += 1
        speeds = loop.speeds
        straining = np.sign(loop.torques) * loop.body.saturated(np.array(speeds), np.array(loop.torques))
        for joint, error in enumerate(errors):
            self.least[joint], self.most[joint] = min(self.least[joint], error), max(self.most[joint], error)
            self.reversals[joint] += speeds[joint] * self._speeds[joint] < 0
            self.stuck[joint] += abs(speeds[joint]) < 1e-6
            self.straining[joint] += int(straining[joint])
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


def _real_fault(symptoms: Symptoms, loop: ControlLoop, joint: int, swings: bool) -> str | None:
    """What only a real motor or sensor does. {0} is the size of its swing, and {1} of its error."""
    channel, link, gains = loop.channels[joint], loop.body.links[joint], loop.pids[joint].gains
    sticks = (link.friction or channel.motor.load_friction) and symptoms.stuck[joint] > symptoms.looks / 4
    if channel.motor.is_servo:
        fault = "swings by ±{0}" if swings else "stays {1} from its goal"
        return f"{fault}: its servo cannot master this load. Use a stronger one, or a lighter arm."
    if sticks and gains.ki:
        fault = "hunts by ±{0}: it sticks" if swings else "is stuck {1} from its goal: friction holds it"
        return f"{fault} until the I term builds up. Raise kp and kd, or lessen the friction."
    if swings and channel.lag > DT:
        return (
            f"oscillates by ±{{0}}: its loop acts {figures(1000 * channel.lag)} ms late, too late for "
            "these gains. Lower them, raise the rate, or run `armsim tune`."
        )
    return None


def _under_their_controller(symptoms: Symptoms, loop: ControlLoop) -> str:
    arm, sizes = loop.body.arm, np.maximum(symptoms.most, np.negative(symptoms.least))
    joint = int((sizes / arm.levers).argmax())
    swing, name = (
        (symptoms.most[joint] - symptoms.least[joint]) / 2,
        f"under your controller, joint {joint + 1}",
    )
    if symptoms.reversals[joint] and swing > 0.2 * sizes[joint]:
        return f"{name} oscillates by ±{arm.joint_text(joint, swing, 3)}. Add damping, or lower its gains."
    off = arm.joint_text(joint, float(sizes[joint]), 3)
    if abs(symptoms.straining[joint]) > 0.9 * symptoms.looks:
        return f"{name} stays {off} from its goal, with its motor at its limit. Check the torque's sign."
    return f"{name} stays {off} from its goal. Add state.model.gravity(state.joints), or an I term."


def diagnose(symptoms: Symptoms, goal: Pose, loop: ControlLoop) -> str:
    if pressing := loop.contacts and loop.contacts.pressing:
        return f"{pressing.describe('presses against')}, and the motors strain."
    if weak := weak_motor(goal, loop.body):
        return weak
    if loop.controller:
        return _under_their_controller(symptoms, loop)
    # The share of a joint's speed that D takes away in one tick. Past 2 it buzzes, too fast to be seen
    # in the symptoms.
    mobility = np.linalg.inv(loop.body.mass_matrix(np.array(goal))).diagonal()
    braking = DT * mobility * [pid.gains.kd for pid in loop.pids]
    if braking.max() > 2:
        name = f"joint {braking.argmax() + 1}"
        return f"{name} oscillates from one tick to the next. {_TOO_HIGH}, or run `armsim tune`."
    for joint, link in enumerate(loop.body.links):
        if abs(symptoms.straining[joint]) > 0.9 * symptoms.looks:
            return (
                f"joint {joint + 1}'s motor is too weak to get there, and stays at its max_torque of "
                f"{figures(link.max_torque)} {loop.body.arm.effort_unit(joint)}. "
                "Use a stronger motor or a lighter load."
            )
    sizes = [max(most, -least) for least, most in zip(symptoms.least, symptoms.most, strict=True)]
    arm = loop.body.arm
    swings = np.subtract(symptoms.most, symptoms.least) / 2
    joint = int((np.maximum(sizes - slack(loop, goal), swings) / arm.levers).argmax())
    name, gains, size = f"joint {joint + 1}", loop.pids[joint].gains, sizes[joint]
    swing = float(swings[joint])
    if not any(gains):
        return (
            f"{name} has no gains, so nothing brings it to its goal. Give it kp and kd, or run `armsim tune`."
        )
    if loop.pids[joint].integral_is_at_limit and swing <= 0.2 * size:
        return (
            f"{name} rests {arm.joint_text(joint, size, 3)} from its goal, with its I term held at "
            "integral_limit. Raise that limit or kp, or add feedforward."
        )
    if reason := _real_fault(symptoms, loop, joint, swing > 0.2 * size):
        return f"{name} {reason.format(arm.joint_text(joint, swing, 3), arm.joint_text(joint, size, 3))}"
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
