import numpy as np
import pytest

import armsim
from armsim.control.metrics import ResponseMeter
from tests.simulation.scenes import ROD, ROD_INERTIA, rod, scene_of


@pytest.mark.parametrize("goal", [40, -40])
@pytest.mark.parametrize(("kp", "ki", "kd"), [(2, 0, 0.3), (2, 1.5, 0.6), (1, 0, 0.9)])
def test_a_linear_step_agrees_with_python_control(kp, ki, kd, goal):
    import control  # slow, so only the worker that needs it pays

    steps = {"joints": [goal], "watch": 12}
    (metrics,) = armsim.run(scene_of(rod(kp, ki, kd), steps, gravity=0, profile="step")).steps[0].metrics
    # D acts on the angle alone, so it is missing from the numerator.
    loop = control.tf([kp, ki], [ROD_INERTIA, ROD["damping"] + kd, kp, ki]).minreal()
    info = control.step_info(loop, np.linspace(0, 12, 12_001))
    assert metrics.rise_time == pytest.approx(info["RiseTime"], rel=0.01)
    assert metrics.overshoot_percent == pytest.approx(info["Overshoot"], rel=0.01)
    assert metrics.settling_time == pytest.approx(info["SettlingTime"], rel=0.01)


@pytest.mark.parametrize("block", [1, 3, 8])
def test_a_response_small_enough_to_measure_by_hand(block):
    angles = np.array([[0, 0.2, 0.5, 0.95, 1.25, 0.97, 1.01, 0.99]])
    torques = np.array([[4.0, 4, 0, 0, -4, -4, 0, 0]])
    meter = ResponseMeter((0.0,), (1.0,))
    for first in range(0, 8, block):
        meter.add(
            *(signal[:, first : first + block] for signal in (angles, -angles, torques, abs(torques) >= 4))
        )
    assert meter.result((0.99,))[0] == pytest.approx((0.002, 0.25, 25, 0.006, 0.01, 4, 8**0.5, 0.004, 1.25))


def test_what_never_happened_has_no_time():
    meter = ResponseMeter((0.0, 0.0), (1.0, 0.0))
    meter.add(np.array([[0, 0.5], [0, 0.001]]), *np.zeros((3, 2, 2)))
    stalled, still = meter.result((0.5, 0.0))
    assert (stalled.rise_time, stalled.settling_time, stalled.steady_state_error) == (None, None, 0.5)
    assert (still.rise_time, still.overshoot_percent, still.settling_time) == (None, None, None)
