"""A user's controller for the benchmarks' three links."""

import numpy as np

KP, KD = np.array([54_000.0, 6000.0, 440.0]), np.array([1200.0, 130.0, 10.0])


def control(state):
    return KP * (state.setpoints - state.joints) + KD * (state.setpoint_speeds - state.speeds)
