"""A soft PD sags under the arm's weight. Adding the model's gravity torques takes the sag away.

Watch it:  armsim 0.5,0.4 --code gravity_compensation.py
"""

import numpy as np

import armsim

KP, KD = np.array([30, 10]), np.array([6, 1])


def pd(state):
    return KP * (state.setpoints - state.joints) + KD * (state.setpoint_speeds - state.speeds)


def control(state):
    return pd(state) + state.model.gravity(state.joints)


if __name__ == "__main__":
    for name, controller in (("PD alone", pd), ("with gravity", control)):
        sim = armsim.Simulation(armsim.load_scene([0.5, 0.4]), controller=controller)
        sim.send(armsim.MoveJoints((0.0, 0.0)))
        sim.step(3000)
        print(f"{name}: the shoulder sags by {abs(np.degrees(sim.joints[0])):.2f} degrees")
