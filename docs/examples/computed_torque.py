"""The inverse dynamics cancel the arm's own, so one pair of gains suits every joint of any ideal arm.

Watch it:  armsim three-link --code computed_torque.py
"""

import numpy as np

import armsim

OMEGA = 20  # rad/s: an error dies away as a critically damped spring's does


def control(state):
    error, speed_error = state.setpoints - state.joints, state.setpoint_speeds - state.speeds
    accelerations = state.setpoint_accelerations + 2 * OMEGA * speed_error + OMEGA**2 * error
    return state.model.inverse_dynamics(state.joints, state.speeds, accelerations)


if __name__ == "__main__":
    for name, controller in (("the PIDs", None), ("computed torque", control)):
        result = armsim.run("two-link", controller=controller)
        worst = np.degrees(np.abs(result.setpoints - result.joints).max())
        print(f"{name}: at most {worst:.3f} degrees off the plan")
