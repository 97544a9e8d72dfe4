import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from armsim import SceneError
from armsim.formats.logs.options import LogOptions
from armsim.formats.logs.reader import read_log
from armsim.units import UNITS


def read(folder, text, sliding=(False,)):
    (folder / "log.csv").write_text(text, encoding="utf-8")
    return read_log(folder / "log.csv", LogOptions(UNITS["mm"], sliding))[0][0]


@pytest.mark.parametrize(
    "text",
    [
        "t_s,setpoint1_deg,q1_deg,motors_on\n0,90,30,1\n0.01,90,45,1\n0.03,90,60,0\n",
        "millis,target,angle,enabled\n0,90,30,true\n10,90,45,true\n30,90,60,false\n",
        "time,command,measured,on\n0,90,30,1\n10,90,45,1\n30,90,60,0\n",
        "Time (µs);Goal [°];θ [°];Enabled\n0;90;30,0;1\n10000;90;45,0;1\n30000;90;60,0;0\n",
        "timestamp,present_position_rad,speed,goal_position_rad,torque_enable\n"
        "0,0.5235988,9,1.5707963,True\n0.01,0.7853982,9,1.5707963,True\n0.03,1.0471976,9,1.5707963,False\n",
        "# angles in degrees\n# t pos0 pos_des0 pos_error0 enable\n"
        "0 30 90 60 1\n.01 45 90 45 1\n.03 60 90 30 0\n",
        "t,q,setpoint,enabled\nms,deg,deg,\n0,30,90,1\n10,44,90,1\n10,45,90,1\n30,60,90,0\n",
    ],
)
def test_a_servos_log_under_many_names(tmp_path, text):
    log = read(tmp_path, text)
    assert log.times == approx([0, 0.01, 0.03]) and log.motors_on.tolist() == [True, True, False]
    assert log.angles == approx(np.pi / np.array([[6], [4], [3]]))
    assert log.setpoints == approx(np.full((3, 1), np.pi / 2)) and log.torques is None


@pytest.mark.parametrize(
    ("torques", "size"),
    [
        ("torque2_Nm,torque1_Nm", 1),
        ("tau[1],tau[0]", 1),
        ("elbow_effort,shoulder_effort", 1),
        ("τ2 (mN·m),τ1 (mN·m)", 0.001),
        ("Torque 2 (kg-cm),Torque 1 (kg-cm)", 0.0980665),
        ("tau_des2,tau_des1,tau_meas1,tau_meas2", 1),
    ],
)
def test_torques_are_matched_to_their_joints(tmp_path, torques, size):
    log = read(tmp_path, f"t,q1_rad,q2_rad,{torques}\n0,1,2,4,3\n0.1,1,2,6,5\n", [False, False])
    assert log.torques == approx(size * np.array([[3, 4], [5, 6]]))
    assert log.setpoints is None and log.motors_on.all() and log.angles.tolist() == [[1, 2], [1, 2]]


def test_armsims_own_columns_with_a_sliding_joint(tmp_path):
    header = (
        "t_s,q1_deg,q2_cm,setpoint1_deg,setpoint2_cm,torque1_Nm,force2_N,x_cm,y_cm,target_x_cm,target_y_cm"
    )
    log = read(tmp_path, header + "".join(f"\n{t},180,5,90,6,1,2,7,7,8,8" for t in (0, 1)), [False, True])
    assert [*log.angles[0], *log.setpoints[0], *log.torques[0]] == approx(
        [np.pi, 0.05, np.pi / 2, 0.06, 1, 2]
    )


@pytest.mark.parametrize("per_second", [10**3, 10**6, 10**9])
def test_a_clock_that_counts_from_1970_shows_its_unit(tmp_path, per_second):
    rows = "".join(f"{1_700_000_000 * per_second + n * per_second // 2},0,0\n" for n in range(3))
    assert read(tmp_path, "timestamp,q_rad,tau\n" + rows).times - 1.7e9 == approx([0, 0.5, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,position,target\n0,0.5,1\n0.1,0.6,1\n", 'line 1: "position" .* radians or degrees'),
        ("t,present_position,goal_position\n0,2048,3000\n0.1,2050,3000\n", "encoder's counts"),
        ("t,q_deg,tau\n0,1,1\n1000,1,1\n", "may be s, ms or µs"),
        ("t,q_deg,torque\n0,1,512\n0.1,1,300\n", "drive's own counts"),
        ("t,q_deg,torque (%)\n0,1,5\n0.1,1,3\n", "is unknown. Use Nm"),
        ("t_s,q_deg,tau\n0,1,1\n2,1,1\n1,1,1\n", "line 4: the time goes back"),
        ("t_s,q_deg,tau\n0,1,1\n1,,1\n", "line 3: .* is not a reading"),
        ("t_s,q_deg,tau,enabled\n0,1,1,1\n1,1,1,2\n", "line 3: .* motors are on"),
        ("t_s,q_deg,tau,enable1,enable2\n0,1,1,1,1\n1,1,1,1,0\n", "line 3: some motors are on"),
        ("t_s,q_deg,tau\n0,1,1\n", "two moments"),
        ("t_s,q_deg,tau\n", "no readings"),
        ("t_s,q_deg\n0,1\n1,1\n", "no column holds a command"),
        ("t_s,tau\n0,1\n1,1\n", "no column holds a measured angle"),
        ("0,1,2\n1,1,2\n", "no column holds the time"),
        ("t_s,servo1_deg,pen\n0,90,0\n1,90,0\n", "a servo's angle"),
        ("t_s,q1_deg,q2_deg,tau\n0,1,1,1\n1,1,1,1\n", "the arm has 1 joint"),
        ("t_s,q_deg,theta_deg,tau\n0,1,1,1\n1,1,1,1\n", "may both be"),
    ],
)
def test_a_doubtful_log_is_refused(tmp_path, text, message):
    with pytest.raises(SceneError, match=f"log.csv.*{message}"):
        read(tmp_path, text)


NAMES = st.lists(st.sampled_from(["t", "t_ms", "q", "q1_deg", "goal", "tau", "enabled", ""]), max_size=3)
ROWS = st.lists(st.sampled_from(["0", "1", "45.5", "-3", "1e18", "", "nan", '"']), min_size=2, max_size=5)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(NAMES, st.lists(ROWS, max_size=3))
def test_any_table_gives_a_sound_recording_or_is_explained(tmp_path_factory, names, rows):
    text = "\n".join(map(",".join, [["time", "q_rad", "torque", *names], *rows]))
    try:
        log = read(tmp_path_factory.getbasetemp(), text)
    except SceneError as error:
        assert "log.csv" in error.source
    else:
        assert (np.diff(log.times) > 0).all() and np.isfinite(log.angles).all()
        assert log.angles.shape == log.torques.shape == (len(log.times), 1)
