"""Which angle each controller sees, and what its motor makes of its demand."""

from collections.abc import Sequence
from functools import lru_cache

from armsim.dynamics.body import Body
from armsim.dynamics.gearing import rotor_places, state_of
from armsim.unroll import Scalar, Unrolled, call


def shaft_of(body: Body, state: Sequence[Scalar], joint: int) -> tuple[Scalar, Scalar]:
    """The angle and speed on the motor's side of any backlash, which is where its sensor is."""
    if place := rotor_places(body).get(joint):
        return state[place], state[place + 1]
    joints, count = range(body.firsts[joint], joint + 1), len(body.links)
    return sum(state[j] for j in joints), sum(state[count + j] for j in joints)


@lru_cache(maxsize=16)
def closed_loop(body: Body) -> Unrolled:
    """Calls each joint's controller, and returns one row of Signals. A loop would double a tick's time."""
    count = len(body.links)

    def control(state: list[Scalar], row: list[Scalar], *updates: Scalar) -> list[Scalar]:
        setpoints, forwards, terms = row[:count], row[count:], []
        for joint, (link, update) in enumerate(zip(body.links, updates, strict=True)):
            angle, speed = shaft_of(body, state, joint)
            setpoint = sum(setpoints[body.firsts[joint] : joint + 1])
            demand, *parts = call(update, [angle, setpoint, forwards[joint]], 4)
            terms.append([link.drive.torque(demand, speed), *parts])
        by_kind = (term for kind in zip(*terms, strict=True) for term in kind)
        return [*state[: 2 * count], *setpoints, *by_kind, *forwards]

    return Unrolled(control, [len(state_of(body, body.arm.zero_pose)), 2 * count], settings=count)


@lru_cache(maxsize=16)
def open_loop(body: Body) -> Unrolled:
    """(state, demands) -> the torques that the motors give."""

    def give(state: list[Scalar], demands: list[Scalar]) -> list[Scalar]:
        return [
            link.drive.torque(demands[j], shaft_of(body, state, j)[1]) for j, link in enumerate(body.links)
        ]

    return Unrolled(give, [len(state_of(body, body.arm.zero_pose)), len(body.links)])


@lru_cache(maxsize=16)
def shafts(body: Body) -> Unrolled:
    """state -> the shafts' angles, and then their speeds."""

    def sense(state: list[Scalar]) -> list[Scalar]:
        angles, speeds = zip(*(shaft_of(body, state, joint) for joint in range(len(body.links))), strict=True)
        return [*angles, *speeds]

    return Unrolled(sense, [len(state_of(body, body.arm.zero_pose))])
