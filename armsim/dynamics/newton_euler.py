"""The equations of motion of any chain, M(q)·q̈ + b(q, q̇) = τ, as the textbook's loops.

Each joint works in its own frame. These are never run on floats: they are unrolled for one arm.
"""

from collections.abc import Sequence

from armsim.dynamics.inertia import Inertia
from armsim.kinematics import vectors as v
from armsim.kinematics.chain import GROUND, Chain, Joint
from armsim.kinematics.vectors import Transform, Vector
from armsim.unroll import Scalar

Wrench = tuple[Vector, Vector]  # a force, and its moment about the frame's origin


def _passed_on(wrench: Wrench, move: Transform) -> Wrench:
    """The same wrench in the parent's frame."""
    force = v.rotate(move.rotation, wrench[0])
    return force, v.add(v.rotate(move.rotation, wrench[1]), v.cross(move.translation, force))


def _felt(joint: Joint, wrench: Wrench) -> Scalar:
    return v.dot(joint.axis, wrench[0] if joint.slides else wrench[1])


def newton_euler(
    chain: Chain,
    bodies: Sequence[Inertia],
    q: Sequence[Scalar],
    speeds: Sequence[Scalar],
    accelerations: Sequence[Scalar],
    lift: Vector,
) -> list[Scalar]:
    """τ for a given motion. Gravity enters as `lift`, an upward acceleration of the ground."""
    moves = [joint.moved(q) for joint in chain.joints]
    motions = {GROUND: (v.ZERO, v.ZERO, lift)}  # ω, ω̇, and the origin's acceleration a
    wrenches = []
    for index, (joint, (turn, shift), body) in enumerate(zip(chain.joints, moves, bodies, strict=True)):
        spin, spin_rate, acceleration = motions[joint.parent]
        # a′ = Rᵀ·(a + ω̇ × p + ω × (ω × p))
        acceleration = v.add(
            acceleration, v.add(v.cross(spin_rate, shift), v.cross(spin, v.cross(spin, shift)))
        )
        back = v.transposed(turn)
        spin, spin_rate, acceleration = (v.rotate(back, vector) for vector in (spin, spin_rate, acceleration))
        rate, change = v.scale(joint.axis, joint.rate(speeds)), v.scale(joint.axis, joint.rate(accelerations))
        if joint.slides:
            acceleration = v.add(acceleration, v.add(change, v.scale(v.cross(spin, rate), 2.0)))
        else:
            spin, spin_rate = v.add(spin, rate), v.add(spin_rate, v.add(change, v.cross(spin, rate)))
        motions[index] = spin, spin_rate, acceleration
        # F = m·a + ω̇ × h + ω × (ω × h)        N = I·ω̇ + ω × I·ω + h × a        with h = m·centre
        mass, h, tensor = body
        force = v.add(
            v.scale(acceleration, mass), v.add(v.cross(spin_rate, h), v.cross(spin, v.cross(spin, h)))
        )
        moment = v.add(v.rotate(tensor, spin_rate), v.cross(spin, v.rotate(tensor, spin)))
        wrenches.append((force, v.add(moment, v.cross(h, acceleration))))
    torques: list[Scalar] = [0.0] * len(chain.driven)
    for index, joint in reversed(list(enumerate(chain.joints))):
        for place, factor in joint.follows:
            torques[place] += factor * _felt(joint, wrenches[index])
        if joint.parent != GROUND:
            (force, moment), (more, more_moment) = (
                wrenches[joint.parent],
                _passed_on(wrenches[index], moves[index]),
            )
            wrenches[joint.parent] = v.add(force, more), v.add(moment, more_moment)
    return torques


def mass_matrix(chain: Chain, bodies: Sequence[Inertia], q: Sequence[Scalar]) -> list[list[Scalar]]:
    """M, by composite bodies: a joint that accelerates alone moves all beyond it as one rigid body."""
    moves, composites = [joint.moved(q) for joint in chain.joints], list(bodies)
    matrix: list[list[Scalar]] = [[0.0] * len(chain.driven) for _ in chain.driven]
    for index, joint in reversed(list(enumerate(chain.joints))):
        mass, h, tensor = composites[index]
        if joint.slides:
            wrench = v.scale(joint.axis, mass), v.cross(h, joint.axis)
        else:
            wrench = v.cross(joint.axis, h), v.rotate(tensor, joint.axis)
        carrier = index
        while carrier != GROUND:
            entry = _felt(chain.joints[carrier], wrench)
            for row, factor in joint.follows:
                for column, other in chain.joints[carrier].follows:
                    matrix[row][column] += factor * other * entry
                    if carrier != index:
                        matrix[column][row] += factor * other * entry
            wrench, carrier = _passed_on(wrench, moves[carrier]), chain.joints[carrier].parent
        if joint.parent != GROUND:
            composites[joint.parent] = composites[joint.parent].plus(
                composites[index].seen_from(moves[index])
            )
    return matrix
