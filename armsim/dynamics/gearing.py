"""From real motors to the joints: dry friction, back-EMF and backlash, solved before each tick.

Each acts on a shaft, and through M⁻¹ on all the others. Gauss–Seidel sweeps, from the last tick's answer,
find the impulses that leave every shaft with a speed that its own law allows. They are then held through
the tick as torques, so a joint that sticks does not creep.

The state grows by each shaft's last impulse, and then by the angle and speed of each rotor that backlash
frees from its link.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body, Link
from armsim.dynamics.forward import Plant, rigid_terms
from armsim.dynamics.gauss_seidel import dot
from armsim.dynamics.integrator import DT, Runaway, StateVector, stepper, stopped
from armsim.kinematics.limits import Bound
from armsim.unroll import Scalar, Unrolled, clip, magnitude

_SWEEPS = 4
_REFRESH = 5  # ticks for which a servo arm's mass matrix and gravity stand
_OUTPUT_SHARE = 0.1  # of a rotor's inertia, that stays with the link across backlash
_EASING = 0.1  # of an overlap of the teeth, that a tick takes back

GearedStepper = Callable[..., StateVector]


class _Shaft(NamedTuple):
    friction: float
    load_friction: float
    braking: float  # the back-EMF's impulse, for each rad/s that the shaft gains in the tick
    limit: float
    play: float  # either way
    rotor: float  # the inertia that the play frees

    def law(self, torque: Scalar, speed: Scalar) -> Callable[[Scalar, Scalar], Scalar]:
        """(the speed that it would end with, 1 / its inertia) -> the impulse of friction and back-EMF."""
        most, braking = DT * (self.friction + self.load_friction * magnitude(torque)), self.braking
        if math.isfinite(self.limit):  # a driver that holds the current hides the back-EMF
            braking = braking * clip(1e9 * (1 - magnitude(torque) / self.limit), 0.0, 1.0)

        def impulse(coasting: Scalar, mobility: Scalar) -> Scalar:
            friction = clip(-coasting / mobility - braking * speed, -most, most) if most != 0 else 0.0
            return (friction - braking * (coasting - speed)) / (1.0 + mobility * braking)

        return impulse


def _loose_rotor(link: Link) -> float:
    kept = min(max(_OUTPUT_SHARE * link.rotor_inertia, 2 * DT * link.damping), 0.9 * link.rotor_inertia)
    return link.rotor_inertia - kept if link.drive.backlash else 0.0


@lru_cache(maxsize=8)
def beyond_backlash(body: Body) -> Body:
    """The body less its loose rotors, which is what a stop or a contact meets first."""
    if not any(link.drive.backlash for link in body.links):
        return body
    links = (link._replace(rotor_inertia=link.rotor_inertia - _loose_rotor(link)) for link in body.links)
    return replace(body, links=tuple(links))


def _rotors_start(count: int) -> int:
    """Each joint's value, speed and last impulse come before the rotors in the state."""
    return 3 * count


def rotor_places(body: Body) -> dict[int, int]:
    """Where in the state each loose rotor's angle is, by joint. Its speed follows."""
    loose = [joint for joint, link in enumerate(body.links) if link.drive.backlash]
    return {joint: _rotors_start(len(body.links)) + 2 * number for number, joint in enumerate(loose)}


def state_of(body: Body, pose: Pose, speeds: Pose | None = None) -> StateVector:
    """With any backlash half taken up."""
    rest = body.arm.zero_pose
    if body.is_ideal:
        return (*pose, *(speeds or rest))
    shafts = body.shafts(np.array([pose, speeds or rest])).T.tolist()
    return (*pose, *(speeds or rest), *rest, *(value for j in rotor_places(body) for value in shafts[j]))


def _across_backlash(
    shaft: _Shaft, torque: Scalar, rotor: list[Scalar], angle: Scalar
) -> Callable[..., Scalar]:
    """As `law`, for the impulse that the teeth pass on. The link coasts, unless it meets either flank."""
    law, spun, gap = shaft.law(torque, rotor[1]), rotor[1] + DT * torque / shaft.rotor, rotor[0] - angle

    def impulse(coasting: Scalar, mobility: Scalar) -> Scalar:
        joined, speeds = mobility / (1.0 + mobility * shaft.rotor), []
        for side in (1.0, -1.0):
            room = shaft.play - side * gap
            closing = side * clip(room, _EASING * room, math.inf) / DT
            together = joined * (shaft.rotor * spun + (coasting + closing) / mobility)
            speeds.append(together + joined * law(together, joined) - closing)
        return (clip(coasting, *speeds) - coasting) / mobility

    return impulse


@lru_cache(maxsize=8)
def _transmission(plant: Plant, shafts: tuple[_Shaft, ...], steps: bool = False) -> Unrolled:
    """If it `steps`, it takes the rigid bodies' terms in place of other torques, and gives the next state."""
    count, joints = len(shafts), range(len(shafts))

    def on_joints(torques: list[Scalar]) -> list[Scalar]:
        return [sum((torques[j] for j in joints if joint in plant.shaft(j)), 0.0) for joint in joints]

    def of_shafts(values: Sequence[Scalar]) -> list[Scalar]:
        return [sum((values[joint] for joint in plant.shaft(j)), 0.0) for j in joints]

    def transmit(
        state: list[Scalar], torques: list[Scalar], outside: list[Scalar], *load: Scalar
    ) -> list[Scalar]:
        """Returns the torques on the joints, and the state's extra part a tick later."""
        q, speeds, impulses = (state[part * count : (part + 1) * count] for part in range(3))
        loose = [j for j in joints if shafts[j].play]
        rotors = {j: state[_rotors_start(count) + 2 * number :][:2] for number, j in enumerate(loose)}
        direct = on_joints([0.0 if j in rotors else torques[j] for j in joints])
        if steps:
            inverse = [outside[count * (1 + row) :][:count] for row in joints]
            net = [direct[j] - outside[j] - plant.dampings[j] * speeds[j] for j in joints]
            accelerations = [dot(row, net) for row in inverse]
        else:
            direct = [torque + push for torque, push in zip(direct, outside, strict=True)]
            accelerations, inverse = plant.accelerations(q, speeds, direct, *load), plant.mobility(q, load[0])
        coasting = of_shafts(
            [speed + DT * acceleration for speed, acceleration in zip(speeds, accelerations, strict=True)]
        )
        mobility = [of_shafts(column) for column in zip(*map(of_shafts, inverse), strict=True)]
        laws = {
            j: _across_backlash(shaft, torques[j], rotors[j], of_shafts(q)[j])
            if j in rotors
            else shaft.law(torques[j], of_shafts(speeds)[j])
            for j, shaft in enumerate(shafts)
            if shaft.friction or shaft.load_friction or shaft.braking or shaft.play
        }
        impulses = [impulses[j] if j in laws else 0.0 for j in joints]
        for _ in range(_SWEEPS if len(laws) > 1 else 1):
            for j, law in laws.items():
                others = sum((mobility[j][i] * impulses[i] for i in joints if i != j), 0.0)
                impulses[j] = law(coasting[j] + others, mobility[j][j])
        later = []
        for j, (angle, speed) in rotors.items():
            spun = speed + (DT * torques[j] - impulses[j]) / shafts[j].rotor
            spun += shafts[j].law(torques[j], speed)(spun, 1 / shafts[j].rotor) / shafts[j].rotor
            later += [angle + DT * (speed + spun) / 2, spun]
        held = on_joints([impulse / DT for impulse in impulses])
        if steps:
            after = [speeds[j] + DT * (accelerations[j] + dot(inverse[j], held)) for j in joints]
            return [*(q[j] + DT / 2 * (speeds[j] + after[j]) for j in joints), *after, *impulses, *later]
        return [*(a + b for a, b in zip(direct, held, strict=True)), *impulses, *later]

    width = _rotors_start(count) + 2 * sum(bool(shaft.play) for shaft in shafts)
    return Unrolled(transmit, [width, count, count * (1 + count) if steps else count], settings=2)


def _shafts(body: Body, powered: bool) -> tuple[_Shaft, ...]:
    shafts, mobilities = [], np.diagonal(body.surveyed_mobility, axis1=1, axis2=2).max(axis=0).tolist()
    for link, mobility in zip(body.links, mobilities, strict=True):
        motor, rotor = link.drive, _loose_rotor(link)
        braking = DT * motor.back_emf if powered else 0.0
        # The trapezoid rule is the more exact, but it rings where the motor stops within a tick.
        share = 0.5 if braking * (1 / rotor if rotor else mobility) <= 1 else 1.0
        shafts.append(
            _Shaft(
                link.friction, motor.load_friction, share * braking, motor.limit, motor.backlash / 2, rotor
            )
        )
    return tuple(shafts)


def geared_stepper(body: Body, powered: bool) -> GearedStepper:
    """(state, the motors' torques at the tick's start, other torques on the joints) -> the state DT later."""
    links, count = beyond_backlash(body), len(body.links)
    transmit = _transmission(Plant.of(links), _shafts(body, powered)).for_floats(body.payload, body.gravity)
    advance = stepper(links)

    def step(
        state: StateVector, torques: Sequence[float], outside: Sequence[float] = (0.0,) * count
    ) -> StateVector:
        try:
            passed = transmit(*state, *torques, *outside)
        except (ValueError, ZeroDivisionError):
            raise Runaway from None
        return advance(state[: 2 * count], passed[:count]) + passed[count:]

    return step


def servo_stepper(body: Body, bounds: Sequence[Bound]) -> GearedStepper:
    """As `geared_stepper`, in a quarter of the time, for powered position servos, with stops at `bounds`.

    Their friction and back-EMF rule the motion, so one trapezoidal step stands in for Runge–Kutta's four.
    """
    links, count = beyond_backlash(body), len(body.links)
    advance = _transmission(Plant.of(links), _shafts(body, True), True).for_floats(body.payload, body.gravity)
    rigid, ticks, terms = rigid_terms(links), 0, tuple[float, ...]()
    stops = [(bound.first, bound.joint + 1, bound.low, bound.high) for bound in bounds]

    def step(state: StateVector, torques: Sequence[float]) -> StateVector:
        nonlocal ticks, terms
        if ticks % _REFRESH == 0:
            terms = rigid(*state[: 2 * count])
        ticks, state = ticks + 1, advance(*state, *torques, *terms)
        for first, end, low, high in stops:
            if not low <= sum(state[first:end]) <= high:
                return stopped(links, state)[0]
        return state

    return step
