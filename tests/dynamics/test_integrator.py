from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.dynamics.body import Body, Link
from armsim.dynamics.integrator import Runaway, stepper, ticks_in
from tests.dynamics.mechanics import body_of, energy, kinetic
from tests.kinematics.arms import inside, kit, limited, lopsided, rad, reference


def simulate(body, start, seconds, torques=(), speeds=()):
    """The angles and the speeds at every tick, from t = 0."""
    step, count = stepper(body), len(start)
    states, torques = [(*start, *(*speeds, *[0] * count)[:count])], (*torques, *[0] * count)[:count]
    for _ in range(ticks_in(seconds)):
        states.append(step(states[-1], torques))
    return np.array(states)[:, :count], np.array(states)[:, count:]


def open_loop_error(case):
    first, *rest = lengths = case["lengths"]
    planar = case["shape"] == "planar"
    arm = PlanarArm(lengths) if planar else DHArm([(0, pi / 2, first), *((a, 0, 0) for a in rest)])
    links = tuple(map(Link, case["masses"], case["damping"], case["rotor_inertia"]))
    q, _ = simulate(Body(arm, links, case["payload"], 9.81), rad(*case["start"]), 1, case["torques"])
    return max(np.abs(np.degrees(q[ticks_in(float(t))]) - known).max() for t, known in case["angles"].items())


@pytest.mark.parametrize("case", reference("open-loop.json"), ids=lambda case: case["shape"])
def test_open_loop_motion_matches_mujoco(case):
    assert open_loop_error(case) < 0.001


def energy_drift(arm):
    """Over five seconds of free swinging, as a share of the greatest kinetic energy."""
    body, count = body_of(arm, rotor_inertia=0.01), arm.joint_count
    motion = simulate(body, (0.5, 0.8, -0.4)[:count], 5, speeds=(1.0, -0.5, 0.3)[:count])
    return np.ptp(energy(body, *motion)) / kinetic(body, *motion).max()


@pytest.mark.parametrize(
    "arm", [PlanarArm([1]), PlanarArm([1, 0.7]), PlanarArm([2, 1, 0.5]), lopsided()], ids=repr
)
def test_energy_is_conserved_without_damping(arm):
    assert energy_drift(arm) < 1e-6


def test_damping_takes_the_energy_that_is_lost():
    body = body_of(PlanarArm([1, 0.7]), damping=0.4)
    q, speeds = simulate(body, (0.5, 0.8), 2)
    power = 0.4 * (speeds**2).sum(axis=1)
    lost = energy(body, q[0], speeds[0]) - energy(body, q[-1], speeds[-1])
    assert lost == pytest.approx((power[1:] + power[:-1]).sum() / 2000, rel=1e-5)


def test_a_falling_link_comes_to_rest_on_its_stop_and_can_leave_it():
    body = body_of(limited([1], (-30, 90)))
    q, speeds = simulate(body, (0.5,), 1.5)
    assert q.min() >= -pi / 6
    assert_allclose([q[-1, 0], speeds[-1, 0]], [-pi / 6, 0], atol=1e-12)
    assert simulate(body, q[-1].tolist(), 2, [30])[0][-1, 0] == pytest.approx(pi / 2)


@pytest.mark.parametrize(
    ("arm", "start"),
    [
        (limited([1, 0.7], None, (-20, 20)), (60, 10)),
        (limited([2, 1, 0.5], (-40, 120), (-60, 30), (-15, 15)), (80, 20, 0)),
        (kit(), (0, 100, -70)),
    ],
    ids=repr,
)
def test_stops_hold_and_never_add_energy(arm, start):
    body = body_of(arm)
    q, speeds = simulate(body, rad(*start), 2, speeds=[0.5])
    energies, scale = energy(body, q, speeds), kinetic(body, q, speeds).max()
    assert inside(arm, q).all()
    assert (energies - np.minimum.accumulate(energies)).max() < 1e-3 * scale
    assert energies[-1] < energies[0] - 1e-3 * scale


def test_hitting_the_elbows_stop_keeps_the_momentum_about_the_base():
    body = body_of(limited([1, 0.7], None, (-20, 20)), gravity=0)
    q, speeds = simulate(body, (0, 0), 0.5, speeds=(0, 3))
    momentum = (kinetic(body, q, speeds + np.array([1, 0])) - kinetic(body, q, speeds - np.array([1, 0]))) / 2
    assert q[:, 1].max() == pytest.approx(np.radians(20))
    assert_allclose(momentum, momentum[0], rtol=1e-3)


def test_an_arm_pressed_into_all_its_stops_stays_still():
    arm = limited([2, 1, 0.5], (-20, 90), (-20, 20), (-20, 20))
    q, speeds = simulate(body_of(arm), rad(-20, -20, -20), 0.5)
    assert_allclose(q, np.radians(-20), atol=1e-6)
    assert np.abs(speeds).max() < 1e-4


@pytest.mark.parametrize("torque", [1e6, 1e300, np.inf, np.nan])
def test_absurd_torques_raise_rather_than_give_nan(torque):
    with pytest.raises(Runaway):
        simulate(body_of(PlanarArm([1, 0.7])), (0, 0), 1, [torque])
