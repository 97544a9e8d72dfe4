"""The equations of motion, M(q)·q̈ + b(q, q̇) = τ, for each shape of arm.

Each is written once, in plain arithmetic. Given `math` it serves the 1 ms step, where numpy would cost
more than it saves; given `numpy` it serves whole trajectories. Every arm has three joints here: a
shorter one is padded with links of no length, which nothing moves.
"""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any, NamedTuple

from armsim.kinematics.turntable import TurntableShape

# (q1, q2, q3, q̇1, q̇2, q̇3) -> (M11, M12, M13, M22, M23, M33, b1, b2, b3), as floats or as arrays
Terms = Callable[[Any, Any, Any, Any, Any, Any], tuple[Any, ...]]


class Link(NamedTuple):
    """A uniform thin rod and the motor that turns it, in SI units."""

    mass: float
    damping: float = 0.0
    rotor_inertia: float = 0.0
    max_torque: float = float("inf")
    max_speed: float = float("inf")


def planar_terms(
    lengths: Sequence[float], links: Sequence[Link], payload: float, gravity: float, maths: ModuleType
) -> Terms:
    """With Θi each link's direction and ωi its rate, link i feels

        Σj Aij·(cos(Θi − Θj)·ω̇j + sin(Θi − Θj)·ωj²) + Gi·cos Θi

    and a joint carries the sum of that over the links beyond it.
    """
    missing = 3 - len(links)
    l1, l2, l3 = (*lengths, *[0.0] * missing)
    padded = [*links, *[Link(0.0, 0.0, 1.0)] * missing]
    (m1, d1, r1, *_), (m2, d2, r2, *_), (m3, d3, r3, *_) = padded
    # Mass × lever: half of the link's own mass, and all that hangs from its end.
    w1, w2, w3 = l1 * (m1 / 2 + m2 + m3 + payload), l2 * (m2 / 2 + m3 + payload), l3 * (m3 / 2 + payload)
    a11, a22, a33 = l1 * (w1 - l1 * m1 / 6), l2 * (w2 - l2 * m2 / 6), l3 * (w3 - l3 * m3 / 6)
    a12, a13, a23 = l1 * w2, l1 * w3, l2 * w3
    g1, g2, g3 = gravity * w1, gravity * w2, gravity * w3
    own1, own3 = a11 + r1, a33 + r3
    sin, cos = maths.sin, maths.cos

    def terms(q1: Any, q2: Any, q3: Any, v1: Any, v2: Any, v3: Any) -> tuple[Any, ...]:
        q23 = q2 + q3
        c12, c23, c13 = a12 * cos(q2), a23 * cos(q3), a13 * cos(q23)
        s12, s23, s13 = a12 * sin(q2), a23 * sin(q3), a13 * sin(q23)
        rate2 = v1 + v2
        rate3 = rate2 + v3
        spin1, spin2 = v1 * v1, rate2 * rate2
        spin3 = rate3 * rate3
        b3 = s13 * spin1 + s23 * spin2 + g3 * cos(q1 + q23)
        b2 = b3 + s12 * spin1 - s23 * spin3 + g2 * cos(q1 + q2)
        b1 = b2 - s12 * spin2 - s13 * spin3 + g1 * cos(q1)
        m23 = a33 + c23
        m22 = m23 + c23 + a22
        shared = c12 + c13
        m12 = m22 + shared
        return (
            m12 + shared + own1,
            m12,
            m23 + c13,
            m22 + r2,
            m23,
            own3,
            b1 + d1 * v1,
            b2 + d2 * v2,
            b3 + d3 * v3,
        )

    return terms


def turntable_terms(
    shape: TurntableShape, links: Sequence[Link], payload: float, gravity: float, maths: ModuleType
) -> Terms:
    """The two-link equations in the upright plane, coupled to the turntable through its inertia J.

    With u and w the two links' angles above the horizontal and ψ the turntable's angle, the turntable
    feels d(J·ψ̇)/dt, and each link is flung outwards by ½·ψ̇²·∂J/∂u or ½·ψ̇²·∂J/∂w.
    """
    a1, _, a2, a3, gripper, sign, (_, offset2, offset3) = shape
    (m1, d1, r1, *_), (m2, *_), (m3, *_) = links
    plane = planar_terms((a2, a3), links[1:], payload, gravity, maths)
    out = a1 + gripper  # the payload's reach beyond that of the two links
    j_uu, j_ww, j_uw = (
        (m2 / 3 + m3 + payload) * a2**2,
        (m3 / 3 + payload) * a3**2,
        (m3 / 2 + payload) * a2 * a3,
    )
    j_u, j_w = a2 * (a1 * (m2 / 2 + m3) + payload * out), a3 * (a1 * m3 / 2 + payload * out)
    # Thin rods along the axis have no inertia at all; a trace of it keeps M invertible.
    j_0 = (m1 / 3 + m2 + m3) * a1**2 + payload * out**2 + r1 + 1e-12 * j_uu
    sin, cos = maths.sin, maths.cos

    def terms(q1: Any, q2: Any, q3: Any, v1: Any, v2: Any, v3: Any) -> tuple[Any, ...]:
        u, bend, u_rate, bend_rate = sign * (q2 + offset2), sign * (q3 + offset3), sign * v2, sign * v3
        m22, m23, _, m33, _, _, b2, b3, _ = plane(u, bend, 0.0, u_rate, bend_rate, 0.0)
        cos_u, cos_w = cos(u), cos(u + bend)
        lever_u, lever_w = j_u + j_uu * cos_u + j_uw * cos_w, j_w + j_ww * cos_w + j_uw * cos_u
        inertia = j_0 + (j_u + lever_u) * cos_u + (j_w + lever_w) * cos_w
        half_by_u, half_by_w = -lever_u * sin(u), -lever_w * sin(u + bend)
        b1 = (2 * (half_by_u * u_rate + half_by_w * (u_rate + bend_rate)) + d1) * v1
        b2, b3 = b2 - (half_by_u + half_by_w) * v1 * v1, b3 - half_by_w * v1 * v1
        return inertia, 0.0, 0.0, m22, m23, m33, b1, sign * b2, sign * b3

    return terms
