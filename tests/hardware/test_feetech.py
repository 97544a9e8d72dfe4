"""`armsim drive` on bus servos, against an emulator."""

import io
import math
import os
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import shapely
from pytest import approx

from armsim.hardware import sts_bus
from armsim.hardware.feetech import Feetech
from tests.hardware import fake_bus
from tests.hardware.arms import BUS_ARM, scene_from
from tests.hardware.fake_board import eventually
from tests.hardware.fake_bus import GOAL, LEAST, MODE, MOST, OFFSET, PER_DEGREE, FakeServo

MOVE = "steps = [{ joints = [70, -20] }]"
GRIP = "steps = [{ grip = 'close' }, { wait = 0.5 }]"
JAWS = 400 / PER_DEGREE  # degrees from their middle to either end


@pytest.fixture
def drive(armsim, bus, monkeypatch):
    monkeypatch.setattr("armsim.hardware.real_arm.PERIOD", 1e-4)

    def call(scene=MOVE + BUS_ARM, flags="--yes"):
        outcome = armsim(f"drive s.toml {flags} --port", bus.port, scene=scene)
        bus.drain()
        return outcome

    return call


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(sts_bus, "_PATIENCE", 0.02)


def speeds(servo):
    """Of its goals, in degrees a second. Whole steps can add one to each."""
    return (np.abs(np.diff(servo.goals)) - 1) / PER_DEGREE * 50


def midway(bus, act):
    bus.once(lambda: bus[1].degrees > 40, act)


def test_feetechs_own_sdk_talks_to_the_emulator(bus):
    sdk = pytest.importorskip("scservo_sdk")
    port = sdk.PortHandler(bus.port)
    assert port.openPort()
    port.setPacketTimeout = lambda _: port.setPacketTimeoutMillis(5000)  # for a busy machine
    servos = sdk.sms_sts(port)
    assert servos.ping(1) == (777, sdk.COMM_SUCCESS, 0)
    assert servos.ReadPos(2) == (2000 - 512, sdk.COMM_SUCCESS, 0)
    assert servos.WritePosEx(1, 2500, 0, 0) == (sdk.COMM_SUCCESS, 0)
    servos.SyncWritePosEx(2, 1200, 0, 0), servos.SyncWritePosEx(3, 2700, 0, 0)
    servos.groupSyncWrite.txPacket()
    group = sdk.GroupSyncRead(servos, sdk.SMS_STS_PRESENT_POSITION_L, 8)
    for id in bus.servos:
        group.addParam(id)
    assert all(group.txRxPacket() == sdk.COMM_SUCCESS for _ in range(30))
    assert [group.getData(id, sdk.SMS_STS_PRESENT_POSITION_L, 2) for id in bus.servos] == [2500, 1200, 2700]
    assert group.getData(3, sdk.SMS_STS_PRESENT_VOLTAGE, 1) == 74
    bus[1].errors, bus[1].memory[18], bus[1].memory[40], bus[1].position = 0x20, 0x10, 0, -7
    assert servos.ReadPos(1) == (-7, sdk.COMM_SUCCESS, sdk.ERRBIT_OVERLOAD)
    port.closePort()


@pytest.mark.parametrize("trouble", ["none", "echo", "noise"])
def test_a_scene_plays_from_the_measured_pose_and_then_holds(drive, bus, trouble):
    def noise():
        bus[1].lost, bus[2].garbled = 1, 2

    bus.echoes = trouble == "echo"
    if trouble == "noise":
        midway(bus, noise)
    assert drive().status == 0
    assert [servo.goals[0] for servo in bus.servos.values()] == [2164, 2000 - 512, 2400]
    assert [address for _, address, _ in bus.writes[:4]] == [GOAL] * 3 + [40]
    assert bus.degrees == approx([70, -20, JAWS], abs=0.1) and all(bus.holding)
    arrival = np.argmax(np.array(bus[1].goals) >= bus[1].steps(29.9))
    assert speeds(bus[1])[:arrival].max() <= 30 and 60 < speeds(bus[2]).max() <= 100


def test_a_joint_with_no_motor_or_speed_of_its_own_keeps_to_half_the_free_speed(drive, bus):
    assert drive("steps = [{ joints = [-100, -60] }]" + BUS_ARM).status == 0
    assert 100 < speeds(bus[1]).max() <= 252 / 2


def test_ids_trims_and_directions(drive, bus):
    arm = BUS_ARM.replace("jaws = {}", "").replace("limits", "servo = { id = 2, trim = 5 }\nlimits")
    assert drive(f"{MOVE}{arm}servo = {{ id = 1, direction = -1 }}").status == 0
    assert bus.degrees == approx([20, 75, 0], abs=0.1) and not bus[3].holds


@pytest.mark.parametrize(("answer", "status"), [("\n", 1), ("", 2)])
def test_nothing_is_written_before_yes(drive, bus, monkeypatch, answer, status):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    outcome = drive(flags="")
    assert "joint 1 1 30° 2391 steps 30°" in " ".join(outcome.out.split()) and "slowly" in outcome.out
    assert outcome.status == status and not bus.writes


def test_a_step_beyond_a_stored_range_keeps_the_whole_scene_back(drive, bus):
    status, _, err = drive("steps = [{ joints = [40, -50] }, { joints = [115, -50] }]" + BUS_ARM)
    assert status == 1 and "step 2" in err and not bus.writes


def _whole_turn(servo, offset=0):
    for address, word in ((LEAST, 0), (MOST, 4095), (OFFSET, offset)):
        servo.store(address, word)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda bus: _whole_turn(bus[1], 85), ["joint 1, id 1", "not calibrated", "lerobot-calibrate"]),
        (lambda bus: _whole_turn(bus[3]), ["the jaws, id 3", "not calibrated"]),
        (lambda bus: bus[2].store(MOST, 1000), ["joint 2", "not calibrated"]),
        (lambda bus: bus[2].store(MODE, 1), ["joint 2", "mode 1"]),
        (lambda bus: setattr(bus[2], "silent", True), ["joint 2, id 2", "does not answer"]),
        (lambda bus: setattr(bus[2], "garbled", 99), ["joint 2, id 2", "does not answer"]),
        (lambda bus: bus.servos.clear(), ["no servo answers", "power"]),
        (lambda bus: (bus.servos.clear(), setattr(bus, "echoes", True)), ["no servo answers"]),
        (lambda bus: (bus[1].store(62, 121), setattr(bus[1], "errors", 1)), ["joint 1", "12.1 V"]),
        (lambda bus: setattr(bus[1], "position", 4090), ["reads 4090, outside its range of 800 to 3300"]),
        (lambda bus: (bus[1].store(18, 0x10), setattr(bus[1], "position", -900)), ["reads -900"]),
    ],
)
def test_an_arm_that_is_not_fit_is_named_and_not_touched(drive, bus, impatient, spoil, words):
    spoil(bus)
    drive().assert_refused(*words)
    assert not bus.writes


def test_new_servos_are_not_calibrated_though_the_joints_have_no_limits(drive, bus):
    _whole_turn(bus[1]), _whole_turn(bus[2])
    drive("arm = { links = [0.1, 0.1], board = 'feetech' }").assert_refused("not calibrated")


def test_another_model_is_cautioned_of_in_spite_of_yes(drive, bus):
    bus[2].store(3, 2825)
    assert "joint 2 is no STS3215" in drive(BUS_ARM).err


def test_a_joint_that_rolls_goes_the_long_way_and_not_across_the_seam(drive, bus):
    _whole_turn(bus[2], 85)
    bus[2].degrees = 179.5
    assert drive(BUS_ARM.replace("-60]", "-10]")).status == 0
    assert bus[2].degrees == approx(-10, abs=0.1) and speeds(bus[2]).max() <= 30


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"stops": [0, 2050 + 45 * PER_DEGREE]}, "it has stalled"),
        ({"errors": 0x20}, "it is overloaded"),
        ({"errors": 0x04}, "too hot, at 31 °C"),
        ({"silent": True}, "does not answer"),
        ({"position": 4090}, "outside its range"),
    ],
)
def test_a_fault_on_the_way_stops_the_arm_and_names_the_joint(drive, bus, impatient, fault, words):
    midway(bus, lambda: vars(bus[1]).update(fault))
    status, _, err = drive("steps = [{ joints = [100, -20] }, { joints = [0, 60] }]" + BUS_ARM)
    assert status == 2 and "joint 1, id 1" in err and words in err and "holds" in err
    assert all(bus.holding) and max(bus[2].goals) < bus[2].steps(-19)
    assert "stops" not in fault or abs(bus[1].push) < 0.1


def test_a_reading_that_wraps_on_the_way_stops_the_arm(drive, bus):
    _whole_turn(bus[2], 85)
    bus[2].degrees = -170
    bus.once(lambda: len(bus[2].goals) > 3, lambda: vars(bus[2]).update(position=-150))
    status, _, err = drive()
    assert status == 2 and "wrapped round" in err and max(bus[2].goals) < 200


def test_a_joint_that_droops_at_half_its_drive_has_not_stalled(drive, bus):
    bus[1].stops[1] = bus[1].steps(70 - 21.6 / 2 - 1)
    assert drive().status == 0


def test_a_passing_error_is_no_fault(drive, bus):
    def flicker():
        bus[1].errors = 0x01 if len(bus[1].goals) % 10 == 5 else 0

    bus.on_request = flicker
    assert drive().status == 0


def test_a_pulled_cable_is_one_message(armsim, bus, hurried):
    puller = threading.Thread(target=lambda: (eventually(lambda: bus[1].goals), bus.unplug()))
    puller.start()
    status, _, err = armsim(f"drive s.toml --yes --port {bus.port}", scene=MOVE + BUS_ARM)
    puller.join()
    assert status == 2 and "Check the cable" in err and len(err.splitlines()) == 1


def test_esc_stops_the_arm_and_it_holds(drive, bus, monkeypatch, hurried):
    keyboard, terminal = os.openpty()
    midway(bus, lambda: os.write(keyboard, b"\x1b"))
    with os.fdopen(keyboard, "wb"), os.fdopen(terminal) as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        outcome = drive("steps = [{ joints = [50, -60] }, { wait = 10 }, { joints = [0, 0] }]" + BUS_ARM)
    assert outcome.status == 130 and all(bus.holding) and bus[2].degrees == approx(-60, abs=0.1)


def test_going_limp_reaches_every_servo_of_a_faulty_arm(drive, bus, impatient):
    for servo in bus.servos.values():
        servo.memory[40] = 1
    bus[1].errors, bus[3].position = 0x20, 10
    _whole_turn(bus[1])
    assert drive(flags="--limp").status == 0 and not any(bus.holding)
    for servo in bus.servos.values():
        servo.memory[40] = 1
    bus[1].silent = True
    drive(flags="--limp").assert_refused("joint 1, id 1", "power off")
    assert bus.holding == [True, False, False] and {address for _, address, _ in bus.writes} == {40}


def test_jaws_squeeze_a_part_lightly_and_let_it_go(drive, bus):
    bus[3].stops[0] = 2390
    assert drive(GRIP + BUS_ARM).status == 0
    assert bus[3].position == 2390 and bus[3].push == approx(-6, abs=0.1)
    assert sum(goal < 2390 - 7 * PER_DEGREE for goal in bus[3].goals) <= 6
    assert drive(GRIP.replace("]", ", { grip = 'open' }]") + BUS_ARM).status == 0
    assert bus[3].degrees == approx(JAWS, abs=0.1)


def test_jaws_that_cannot_open_stop_pushing(drive, bus):
    bus[3].stops[1] = 2450
    status, _, err = drive()
    assert status == 2 and "the jaws, id 3: it has stalled" in err and abs(bus[3].push) < 0.1


@pytest.mark.parametrize("bound", ["limits = [-70, 70]", "servo = { range = [-70, 70] }"])
def test_an_arm_that_is_parked_beyond_its_limits_comes_in_slowly(drive, bus, bound):
    bus[2].degrees = -87
    assert drive(BUS_ARM + bound).status == 0
    assert bus[2].goals[0] == round(bus[2].steps(-87)) and speeds(bus[2]).max() <= 30
    assert bus[2].degrees == approx(-60, abs=0.1)


def _points(bus, lengths):
    """(N, links + 1, 2): where each joint of a planar arm has been."""
    paths = [bus[id].path for id in range(1, len(lengths) + 1)]
    headings = np.radians(list(zip(*paths, strict=False))).cumsum(axis=1)
    ends = (np.stack([np.cos(headings), np.sin(headings)], axis=-1) * np.c_[lengths]).cumsum(axis=1)
    return np.concatenate([np.zeros((len(ends), 1, 2)), ends], axis=1)


def test_the_way_to_the_start_goes_round_an_obstacle(drive, bus):
    bus[1].degrees, bus[2].degrees = -30, 0
    world = "world.obstacles = [{ circle = [0.18, 0.03], radius = 0.01 }]"
    assert drive(world + BUS_ARM.replace("[30, -60]", "[60, 0]")).status == 0
    arms = shapely.linestrings(_points(bus, [0.1, 0.1]))
    assert shapely.distance(arms, shapely.Point(0.18, 0.03)).min() > 0.01
    assert bus.degrees[:2] == approx([60, 0], abs=0.1)


def test_an_arm_that_is_folded_on_itself_opens_without_pressing_on_the_floor(drive, bus):
    bus.servos = {id: FakeServo(100, 3990, at) for id, at in enumerate((20, 140, 128), 1)}
    scene = "world = { floor = -0.012, self_collision = true }\n[arm]\nboard = 'feetech'\n"
    assert drive(f"{scene}links = [0.1, 0.07, 0.09]\nstart = [90, 0, 0]").status == 0
    points = _points(bus, [0.1, 0.07, 0.09])
    assert shapely.linestrings(points[0, :2]).crosses(shapely.linestrings(points[0, 2:]))
    assert points[..., 1].min() >= points[0, :, 1].min() - 0.001
    assert bus.degrees == approx([90, 0, 0], abs=0.1)


def test_an_arm_in_space_that_reads_below_its_table_goes_no_lower(drive, bus):
    bus.servos = {id: FakeServo(100, 3990, at) for id, at in enumerate((0, -5, -30), 1)}
    rows = "{ dh = { d = 0.05, alpha = 90 } }, { dh = { a = 0.1 } }, { dh = { a = 0.1 } }"
    assert drive(f"arm = {{ board = 'feetech', start = [0, 45, -135], links = [{rows}] }}").status == 0
    shoulder, elbow = np.radians(list(zip(bus[2].path, bus[3].path, strict=False))).T
    heights = 0.05 + 0.1 * np.sin(shoulder) + 0.1 * np.sin(shoulder + elbow)
    assert heights[0] < -0.015 and heights.min() >= heights[0] - 0.001


def test_the_log_is_what_the_servos_did_and_compare_reads_it(drive, bus, armsim):
    scene = MOVE + BUS_ARM.replace("limits", "servo = { trim = 5 }\nlimits")
    assert drive(scene, "--yes --log run.csv").status == 0
    log = np.genfromtxt("run.csv", delimiter=",", names=True)
    assert log["setpoint1_deg"] == approx(bus[1].in_degrees(np.array(bus[1].goals)) - 5, abs=0.05)
    assert log["q2_deg"] == approx(bus[2].path[-len(log) :], abs=0.05)
    assert (np.diff(log["t_s"]) > 0).all() and log["t_s"][0] == 0
    outcome = armsim("compare s.toml run.csv --json")
    assert outcome.status == 0 and "run.csv" in outcome.out


def test_a_fault_keeps_the_log(drive, bus):
    midway(bus, lambda: setattr(bus[1], "errors", 0x20))
    assert drive(flags="--yes --log run.csv").status == 2
    assert float(Path("run.csv").read_text().splitlines()[-1].split(",")[3]) > 39


@pytest.mark.parametrize(
    ("motor", "p_gain", "volts", "full_drive_at", "torque"),
    [
        ("", 16, 74, 21.6, 1.91),
        ("", 32, 121, 10.8, 2.94),
        ("motor = { name = 'sts3215', p_gain = 8 }", 64, 74, 5.4, 1.91),
        ("motor = { name = 'sts3215', full_drive_at = 20 }", 16, 74, 20, 1.91),
    ],
)
def test_the_model_takes_in_what_the_servos_tell(bus, tmp_path, motor, p_gain, volts, full_drive_at, torque):
    bus[2].memory[fake_bus.P_GAIN], bus[2].memory[fake_bus.VOLTS] = p_gain, volts
    scene = scene_from(tmp_path, BUS_ARM + motor)
    with closing(Feetech(bus.port, scene)) as board:
        board.open(lambda: False)
        spec = board.adapted(scene).specs[1]
    assert (math.degrees(spec.motor.full_drive_at), spec.motor.stall_torque) == approx(
        (full_drive_at, torque)
    )
    assert np.degrees(spec.limits) == approx(np.array([-1000, 1000]) / PER_DEGREE)
