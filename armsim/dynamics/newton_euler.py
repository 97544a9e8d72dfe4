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


def _in_parent(wrench: Wrench, transform: Transform) -> Wrench:
    """The same wrench in the parent's frame."""
    force = v.rotate(transform.rotation, wrench[0])
    return force, v.add(v.rotate(transform.rotation, wrench[1]), v.cross(transform.translation, force))


def _along_axis(joint: Joint, wrench: Wrench) -> Scalar:
    return v.dot(joint.axis, wrench[0] if joint.slides else wrench[1])


def newton_euler(
    chain: Chain,
    bodies: Sequence[Inertia],
    q: Sequence[Scalar],
    speeds: Sequence[Scalar],
    accelerations: Sequence[Scalar],
    lift: Vector,
) -> list[Scalar]:
    """τ for a motion, by the recursive Newton–Euler algorithm (Luh, Walker and Paul 1980).

    Gravity enters as `lift`, an upward acceleration of the ground.
    """
    transforms = [joint.moved(q) for joint in chain.joints]
    motions = {GROUND: (v.ZERO, v.ZERO, lift)}  # ω, ω̇, and the origin's acceleration a
    wrenches = []
    for index, (joint, (rotation, translation), body) in enumerate(
        zip(chain.joints, transforms, bodies, strict=True)
    ):
        omega, omega_dot, acceleration = motions[joint.parent]
        # a′ = Rᵀ·(a + ω̇ × p + ω × (ω × p))
        acceleration = v.add(
            acceleration, v.add(v.cross(omega_dot, translation), v.cross(omega, v.cross(omega, translation)))
        )
        back = v.transposed(rotation)
        omega, omega_dot, acceleration = (
            v.rotate(back, vector) for vector in (omega, omega_dot, acceleration)
        )
        rate, change = v.scale(joint.axis, joint.rate(speeds)), v.scale(joint.axis, joint.rate(accelerations))
        if joint.slides:
            acceleration = v.add(acceleration, v.add(change, v.scale(v.cross(omega, rate), 2.0)))
        else:
            omega, omega_dot = v.add(omega, rate), v.add(omega_dot, v.add(change, v.cross(omega, rate)))
        motions[index] = omega, omega_dot, acceleration
        # F = m·a + ω̇ × h + ω × (ω × h)        N = I·ω̇ + ω × I·ω + h × a        with h = m·centre
        mass, h, tensor = body
        force = v.add(
            v.scale(acceleration, mass), v.add(v.cross(omega_dot, h), v.cross(omega, v.cross(omega, h)))
        )
        moment = v.add(v.rotate(tensor, omega_dot), v.cross(omega, v.rotate(tensor, omega)))
        wrenches.append((force, v.add(moment, v.cross(h, acceleration))))
    torques: list[Scalar] = [0.0] * len(chain.driven)
    for index, joint in reversed(list(enumerate(chain.joints))):
        for place, factor in joint.follows:
            torques[place] += factor * _along_axis(joint, wrenches[index])
        if joint.parent != GROUND:
            (force, moment), (more, more_moment) = (
                wrenches[joint.parent],
                _in_parent(wrenches[index], transforms[index]),
            )
            wrenches[joint.parent] = v.add(force, more), v.add(moment, more_moment)
    return torques


def mass_matrix(chain: Chain, bodies: Sequence[Inertia], q: Sequence[Scalar]) -> list[list[Scalar]]:
    """M, by the composite-rigid-body algorithm (Walker and Orin 1982).

    A joint that accelerates alone moves all beyond it as one rigid body.
    """
    transforms, composites = [joint.moved(q) for joint in chain.joints], list(bodies)
    matrix: list[list[Scalar]] = [[0.0] * len(chain.driven) for _ in chain.driven]
    for index, joint in reversed(list(enumerate(chain.joints))):
        mass, h, tensor = composites[index]
        if joint.slides:
            wrench = v.scale(joint.axis, mass), v.cross(h, joint.axis)
        else:
            wrench = v.cross(joint.axis, h), v.rotate(tensor, joint.axis)
        carrier = index
        while carrier != GROUND:
            entry = _along_axis(chain.joints[carrier], wrench)
            for row, factor in joint.follows:
                for column, other in chain.joints[carrier].follows:
                    matrix[row][column] += factor * other * entry
                    if carrier != index:
                        matrix[column][row] += factor * other * entry
            wrench, carrier = _in_parent(wrench, transforms[carrier]), chain.joints[carrier].parent
        if joint.parent != GROUND:
            composites[joint.parent] = composites[joint.parent].plus(
                composites[index].seen_from(transforms[index])
            )
    return matrix
