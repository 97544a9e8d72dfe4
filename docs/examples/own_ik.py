"""Two-link FK and IK, by the law of cosines.

Check it:  armsim check 2,1 --code own_ik.py
Click it:  armsim 2,1 --code own_ik.py
"""

from math import acos, atan2, cos, sin

L1, L2 = 2.0, 1.0


def fk(q):
    return L1 * cos(q[0]) + L2 * cos(q[0] + q[1]), L1 * sin(q[0]) + L2 * sin(q[0] + q[1])


def ik(x, y):
    cosine = (x**2 + y**2 - L1**2 - L2**2) / (2 * L1 * L2)
    if abs(cosine) > 1 + 1e-9:
        return None
    bend = acos(max(-1, min(1, cosine)))  # on the rim, rounding can take it just past 1
    return [(atan2(y, x) - atan2(L2 * sin(q2), L1 + L2 * cos(q2)), q2) for q2 in (bend, -bend)]


if __name__ == "__main__":
    import armsim

    sim = armsim.Simulation(armsim.load_scene([L1, L2]), ik=ik)
    sim.send(armsim.MoveTo((-2, 1)))
    while sim.busy:
        sim.step(100)
    print(f"The tip is at ({sim.tip[0]:.3f}, {sim.tip[1]:.3f}).")
