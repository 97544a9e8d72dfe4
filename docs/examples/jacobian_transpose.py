"""A spring and a damper pull the tip to the target. The Jacobian's transpose turns that force into torques.

Click it:  armsim 0.5,0.4 --code jacobian_transpose.py
"""

import armsim

ARM = armsim.PlanarArm([0.5, 0.4])
STIFFNESS, DAMPING = 100, 20  # N/m and N·s/m


def control(state):
    target = state.target or ARM.fk(state.setpoints)[:2]  # it is None until a point is asked for
    jacobian = ARM.jacobian(state.joints)[:2]
    force = STIFFNESS * (target - ARM.fk(state.joints)[:2]) - DAMPING * jacobian @ state.speeds
    return jacobian.T @ force + state.model.gravity(state.joints)


if __name__ == "__main__":
    sim = armsim.Simulation(armsim.load_scene(ARM.lengths), controller=control)
    sim.send(armsim.MoveTo((0.3, 0.5)))
    sim.step(2000)
    print(f"The tip is at ({sim.tip[0]:.3f}, {sim.tip[1]:.3f}).")
