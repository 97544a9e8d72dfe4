from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from armsim import load_scene

MOVE = "units = 'cm'\n[arm]\nlinks = [20, 10]\nstart = [170, 90]\n[[steps]]\njoints = [-170, 45]\n"
SERVOS = """
[arm]
start = [90, -90]
[[arm.links]]
length = 1
servo = { zero = 180, direction = -1 }
[[arm.links]]
length = 1
servo = { zero = 170 }
[[steps]]
wait = 0.2
[[steps]]
pen = "down"
[[steps]]
"""


def table(name):
    return Path(name).read_text().split("\n")[0], np.loadtxt(name, delimiter=",", skiprows=1, ndmin=2)


def test_the_log_has_its_columns_in_the_scenes_unit_and_continuous_angles(armsim):
    assert armsim("run s.toml --csv log.csv", scene=MOVE).status == 0
    header, rows = table("log.csv")
    assert header == (
        "t_s,q1_deg,q2_deg,setpoint1_deg,setpoint2_deg,torque1_Nm,torque2_Nm,x_cm,y_cm,target_x_cm,target_y_cm"
    )
    assert rows[:, 0] == approx(np.arange(len(rows)) / 100)
    assert rows[[0, -1], 1:5].ravel() == approx([170, 90, 170, 90, 190, 45, 190, 45], abs=0.01)
    tip = np.exp(1j * np.radians(rows[:, 1:3].cumsum(axis=1))) @ [20, 10]
    assert rows[:, 7] + 1j * rows[:, 8] == approx(tip, abs=1e-5)
    assert rows[-1, 9:] == approx(rows[-1, 7:9], abs=0.01)


def test_a_dh_arms_log_has_z(armsim):
    armsim("run s.toml --csv log.csv", scene="arm.links = [{dh={alpha=90,d=3}}, {dh={a=2}}, {dh={a=1}}]")
    header, rows = table("log.csv")
    assert header.endswith("torque3_Nm,x_m,y_m,z_m,target_x_m,target_y_m,target_z_m")
    assert rows[:, -6:].tolist() == [[3, 0, 3, 3, 0, 3]]


@pytest.mark.parametrize("rate", [1, 30, 1000])
def test_the_rate_sets_the_rows(armsim, rate):
    armsim(f"run s.toml --csv log.csv --rate {rate}", scene="arm.links = [1]\nsteps = [{ wait = 2 }]")
    assert table("log.csv")[1][:, 0] == approx(np.arange(2 * rate + 1) / rate, abs=5e-4)


def test_the_log_is_a_waypoint_file_even_for_a_scene_in_another_unit(armsim):
    armsim("run s.toml --csv log.csv", scene=MOVE)
    assert armsim("check s.toml", scene="arm.links = [0.2, 0.1]\nsteps = [{follow = 'log.csv'}]").status == 0
    assert load_scene("s.toml").steps[0].points == approx(table("log.csv")[1][:, 7:9] / 100)


def test_servo_angles_come_at_50_hz_with_the_pen(armsim):
    assert armsim("run s.toml --servo-csv servo.csv", scene=SERVOS + "joints = [60, -30]").status == 0
    header, rows = table("servo.csv")
    assert header == "t_s,servo1_deg,servo2_deg,pen,pulse1_us,pulse2_us,grip"
    assert rows[:, 0] == approx(np.arange(len(rows)) / 50)
    assert rows[[0, -1], 1:3].tolist() == [[90, 80], [120, 140]]
    assert rows[:, 3].tolist() == [0] * 10 + [1] * (len(rows) - 10)


def test_servo_pulses_follow_the_calibration_with_the_pens_and_the_jaws(armsim):
    scene = SERVOS.replace("zero = 170", "zero = 170, pulses = [[0, 600], [100, 1500], [180, 2500]]")
    scene = scene.replace("[arm]", "[arm]\npen = { up = 180, down = 90 }\njaws = { open = 45, closed = 0 }")
    scene += "joints = [60, -30]\n[[steps]]\ngrip = 'close'\n[[steps]]\nwait = 0.1"
    assert armsim("run s.toml --servo-csv servo.csv", scene=scene).status == 0
    header, rows = table("servo.csv")
    assert header.endswith("pen,pulse1_us,pulse2_us,grip,pen_us,jaws_us")
    assert rows[[0, -1], 4:].tolist() == [[1472, 1320, 0, 2400, 1008], [1781, 2000, 1, 1472, 544]]


def test_pulses_beyond_the_calibration_come_with_a_warning(armsim):
    scene = SERVOS.replace("zero = 170", "zero = 170, pulses = [[0, 600], [100, 1600]]")
    status, _, err = armsim("run s.toml --servo-csv servo.csv", scene=scene + "joints = [60, -30]")
    assert status == 0 and "servo 2 goes beyond 0° to 100°" in err and table("servo.csv")[1][-1, 5] == 2000


def test_a_motion_outside_a_servos_range_gives_no_file(armsim):
    status, _, err = armsim("run s.toml --servo-csv servo.csv", scene=SERVOS + "joints = [60, 30]")
    assert status == 1 and "step 3" in err and "200°" in err and not Path("servo.csv").exists()


@pytest.mark.parametrize("link", ["1", "{ length = 1, servo = { id = 1 } }"])
def test_bus_servos_are_pointed_to_the_log_and_to_joint_angles(armsim, link):
    scene = f'arm = {{ board = "feetech", links = [{link}] }}'
    armsim("run s.toml --servo-csv servo.csv", scene=scene).assert_refused("has bus servos", "--csv")
    armsim("fk s.toml --servo 10").assert_refused("the joints' own")


def test_a_scene_with_no_planned_servo_angles_is_refused(armsim):
    armsim("run 2,1 --servo-csv servo.csv").assert_refused("no servo for link 1, 2")
    scene = SERVOS + "torques = [0, 0]\nduration = 1"
    armsim("run s.toml --servo-csv servo.csv", scene=scene).assert_refused("step 3 sets torques")
