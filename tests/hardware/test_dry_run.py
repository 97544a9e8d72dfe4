import numpy as np
import pytest
from pytest import approx

import armsim
from armsim.hardware.dry_run import Unsafe, drawn_angles, dry_run, vet
from armsim.hardware.pwm import pwm_wiring
from tests.hardware.arms import ARM, scene_from
from tests.hardware.test_governor import BOARD


def test_a_dry_run_goes_from_the_start_pose_to_the_very_end(tmp_path):
    steps = "control.profile = 'step'\nsteps = [{ joints = [35, -55] }, { pen = 'down' }]"
    angles = np.degrees(dry_run(pwm_wiring(scene_from(tmp_path, steps + ARM), BOARD)).angles)
    assert angles[[0, -1]] == approx(np.array([[75, 140, 90, 135], [80, 130, 45, 135]]))


@pytest.mark.parametrize("check", [dry_run, vet])
def test_a_pulse_that_the_board_cannot_give_is_refused_with_its_time(tmp_path, check):
    steps = "control.profile = 'step'\nsteps = [{ wait = 0.1 }, { joints = [30, 9] }]"
    arm = ARM.replace("pin = 17", "pin = 17, pulses = [[0, 500], [180, 2500]]")
    with pytest.raises(Unsafe, match=r"at 0\.1 s, servo 2 would need 2°"):
        check(pwm_wiring(scene_from(tmp_path, steps + arm), BOARD))


@pytest.mark.parametrize("check", [dry_run, vet])
@pytest.mark.parametrize(
    ("step", "world"),
    [("{ move_to = [1, 0] }", ""), ("{ push = [0, -200], duration = 0.1 }", "world.floor = -0.01")],
    ids=["in the plan", "only when played"],
)
def test_the_step_that_goes_wrong_is_named(tmp_path, check, step, world):
    scene = scene_from(tmp_path, f"steps = [{{ wait = 0.1 }}, {step}, {{ wait = 0.1 }}]\n{world}{ARM}")
    with pytest.raises(Unsafe, match="because of step 2"):
        check(pwm_wiring(scene, BOARD))


def test_a_real_arm_starts_from_the_pose_that_is_drawn_and_not_from_a_setpoint_that_has_jumped(tmp_path):
    scene = scene_from(tmp_path, "control.profile = 'step'" + ARM)
    simulation = armsim.Simulation(scene)
    simulation.send(armsim.MoveJoints(tuple(np.radians([100, -10]))))
    simulation.step(1)
    assert np.degrees(simulation.setpoints) == approx([100, -10])
    assert np.degrees(drawn_angles(pwm_wiring(scene, BOARD), simulation)) == approx(
        [75, 140, 90, 135], abs=0.5
    )
