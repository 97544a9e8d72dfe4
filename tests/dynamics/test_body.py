import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.dynamics.body import Body, Link
from armsim.dynamics.forward import accelerator
from tests.dynamics import mechanics
from tests.dynamics.mechanics import body_of
from tests.kinematics.arms import MEARM_ROWS, allowed_poses, kit, limited, lopsided

ARMS = [PlanarArm([0.8]), PlanarArm([1, 0.7]), PlanarArm([2, 1, 0.5]), DHArm(MEARM_ROWS), kit(), lopsided()]


def random_motion(arm):
    return np.random.default_rng(1).uniform(-3, 3, (3, 50, arm.joint_count))


@pytest.mark.parametrize("arm", ARMS, ids=repr)
def test_inverse_dynamics_match_virtual_work(arm):
    body, motion = body_of(arm, damping=0.07, rotor_inertia=0.02), random_motion(arm)
    assert_allclose(body.torques(*motion), mechanics.torques(body, *motion), atol=1e-6)


@pytest.mark.parametrize("arm", ARMS, ids=repr)
def test_forward_dynamics_give_back_the_accelerations(arm):
    body, motion = body_of(arm, damping=0.07, rotor_inertia=0.02), random_motion(arm)
    given = np.stack([motion[0], motion[1], mechanics.torques(body, *motion)], axis=1)
    found = np.array([accelerator(body)(*row) for row in given.reshape(len(given), -1).tolist()])
    assert_allclose(found, motion[2], atol=1e-5)


@pytest.mark.parametrize("arm", ARMS, ids=repr)
def test_the_mass_matrix_gives_the_kinetic_energy(arm):
    body, (q, speeds, _) = body_of(arm, rotor_inertia=0.02), random_motion(arm)
    doubled = np.einsum("ni,nij,nj->n", speeds, body.mass_matrix(q), speeds)
    assert_allclose(doubled / 2, mechanics.kinetic(body, q, speeds))


def test_a_level_arm_is_the_heaviest_and_the_hardest_to_turn():
    body = Body(PlanarArm([2, 1]), (Link(3), Link(1, rotor_inertia=0.1)), 0.5, 10)
    weights = [10 * (3 * 1 + 1 * 2.5 + 0.5 * 3), 10 * (1 * 0.5 + 0.5 * 1)]
    assert_allclose(body.torques(np.zeros(2)), weights)
    assert_allclose(body.greatest_weights, weights)
    assert_allclose(body.greatest_inertias, [3 * 4 / 3 + (1 / 12 + 2.5**2) + 0.5 * 9, 1 / 3 + 0.5 + 0.1])


@pytest.mark.parametrize(
    "arm", [limited([1], (60, 100)), limited([2, 1, 0.5], (50, 130), (20, 150), None), kit()], ids=repr
)
def test_worst_holding_torques_match_a_random_search(arm):
    body, q = body_of(arm), allowed_poses(arm, np.random.default_rng(2), 4000, delicate=0.3)
    searched = np.abs(mechanics.torques(body, q, 0 * q, 0 * q)).max(axis=0)
    assert_allclose(body.worst_holding_torques(), searched, rtol=0.01, atol=1e-9)


def test_one_link_decays_at_its_damping_over_its_inertia():
    body = Body(PlanarArm([2]), (Link(3),), 0, 9.81)
    assert body.fastest_decay(np.array([10.0])) == pytest.approx(10 / 4)
