"""`armsim drive` and `armsim ports`."""

import errno
import io
import os
import signal
import threading
from contextlib import closing, contextmanager

import pytest
from pytest import approx
from serial import SerialException
from serial.tools.list_ports_common import ListPortInfo

from armsim.hardware import firmata_link
from armsim.hardware.ports import open_port
from tests.hardware.arms import ARM, PINS, assert_safe, widths
from tests.hardware.fake_board import GREETING, eventually

pytestmark = pytest.mark.usefixtures("hurried")
SHORT = "steps = [{ pen = 'down' }, { joints = [50, -50] }, { grip = 'close' }]" + ARM
LONG = "steps = [{ joints = [120, 0] }, { wait = 10 }, { joints = [0, -20] }]" + ARM


@pytest.fixture
def drive(armsim, board):
    def call(scene=SHORT, flags="--yes", port=None):
        outcome = armsim(f"drive s.toml {flags} --port", port or board.port, scene=scene)
        board.drain()
        return outcome

    return call


@contextmanager
def midway(board, act):
    """Acts once the first servo has set off."""
    thread = threading.Thread(target=lambda: (eventually(lambda: len(set(board.pulses[9])) > 3), act()))
    thread.start()
    yield
    thread.join()


@pytest.mark.parametrize("profile", ["smooth", "step"])
def test_a_scene_plays_from_its_start_pose_and_then_holds(drive, board, profile):
    assert drive(f"control.profile = '{profile}'\n" + SHORT).status == 0
    assert [board.pulses[pin][0] for pin in PINS] == approx(widths(30, -60), abs=1)
    assert board.last(*PINS) == approx(widths(50, -50, pen=45, jaws=90), abs=1)
    assert board.attached == set(PINS)
    assert_safe(board)


def test_going_limp_is_a_command_of_its_own(drive, board):
    board.attached.update(PINS)
    assert drive(flags="--limp").status == 0
    assert not board.attached and not board.pulses


@pytest.mark.parametrize(("answer", "status"), [("y\n", 0), ("\n", 1), ("no\n", 1), ("", 2)])
def test_the_start_pose_is_shown_and_only_yes_starts(drive, board, monkeypatch, answer, status):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    outcome = drive(ARM, flags="")
    assert "servo 1 9 75° 1317 µs 30°" in " ".join(outcome.out.split())
    assert outcome.status == status and bool(board.attached) == (status == 0)


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("{ joints = [40, -50] }, { joints = [140, -50] }", "step 2"),
        ("{ wait = 0.1 }, { move_to = [1, 0] }", "step 2"),
        ("{ torques = [0, 0], duration = 1 }", "sets torques"),
        ("{ joints = [30, 10] }", "the board gives 544 to 2600 µs"),
    ],
)
def test_one_bad_step_keeps_the_whole_scene_from_the_port(drive, board, steps, words):
    arm = ARM.replace("pin = 17", "pin = 17, pulses = [[0, 500], [180, 2500]]")
    status, _, err = drive(f"steps = [{steps}]{arm}")
    assert status == 1 and words in err and board.received == b""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("pin = 17", "pin = 9", "servo 1 and servo 2 are both on pin 9"),
        ("pin = 5", "pin = 6", "the pen's servo and the jaws' servo are both on pin 6"),
        (", pin = 17", "", "servo 2 has no pin"),
        ("servo = { zero = 20, direction = -2, pin = 17 }", "", "no servo for link 2"),
        ("pin = 17", "pin = 20", "Use one of pins 2 to 19"),
        ("pin = 17", "pin = 99", "servo 2 is on pin 99"),
    ],
)
def test_bad_wiring_is_refused(drive, board, old, new, words):
    drive(ARM.replace(old, new)).assert_refused(words)
    assert not board.attached


def test_more_servos_than_the_firmware_drives_are_refused(drive, board):
    links = ", ".join(f"{{ length = 0.1, servo = {{ pin = {pin} }} }}" for pin in range(2, 14))
    drive(f"arm.jaws.pin = 14\narm.links = [{links}]", "--limp").assert_refused("13 servos", "drives 12")
    assert board.received == b""


def test_a_port_that_will_not_do_gets_its_mend(drive, board, tmp_path):
    drive(ARM, port=str(tmp_path / "ttyACM0")).assert_refused("no such port", "armsim ports")
    drive(ARM, port="s.toml").assert_refused("not a serial port")
    drive(ARM, port="loop://").assert_refused("not the name of a port")
    with closing(open_port(board.port, 57600)):
        drive(ARM).assert_refused("another program has it open")


def test_a_port_without_permission_gets_its_mend(drive, monkeypatch):
    def refuse(*_, **__):
        raise SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr("serial.Serial", refuse)
    drive(ARM).assert_refused("no permission", "Join the group")


def test_a_board_with_no_firmata_gets_its_mend(drive, board, monkeypatch):
    monkeypatch.setattr(firmata_link, "PATIENCE", 0.05)
    board.answers = False
    board.say(b"Hello, world\r\n")
    drive(ARM).assert_refused("upload StandardFirmata")


def test_a_pulled_cable_is_one_message(armsim, board):
    with midway(board, board.unplug):
        status, _, err = armsim(f"drive s.toml --yes --port {board.port}", scene=LONG)
    assert status == 2 and "Check the cable" in err and len(err.splitlines()) == 2  # after the caution


def test_a_board_that_restarts_is_not_driven_on(drive, board):
    with midway(board, lambda: board.say(GREETING)):
        status, _, err = drive(LONG)
    assert status == 2 and "supply of their own" in err


@pytest.mark.parametrize("key", ["Esc", "Ctrl+C"])
def test_a_key_stops_the_arm_and_it_holds(drive, board, monkeypatch, key):
    keyboard, terminal = os.openpty()
    acts = {"Esc": lambda: os.write(keyboard, b"\x1b"), "Ctrl+C": lambda: signal.raise_signal(signal.SIGINT)}
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    with os.fdopen(keyboard, "wb"), os.fdopen(terminal) as stdin, midway(board, acts[key]):
        monkeypatch.setattr("sys.stdin", stdin)
        outcome = drive(LONG)
    signal.signal(signal.SIGINT, before)
    assert outcome.status == 130 and "hold where they are" in outcome.out
    assert board.attached == set(PINS) and len(board.pulses[9]) < 500  # the wait alone has that many
    assert_safe(board)


def test_ports_are_listed_with_usb_first(armsim, monkeypatch):
    built_in, uno = (ListPortInfo(name, skip_link_detection=True) for name in ("COM1", "COM3"))
    uno.vid, uno.description = 0x2341, "Arduino Uno"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [built_in, uno])
    assert armsim("ports").out == "COM3  Arduino Uno\nCOM1\n"
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    assert "Plug the board in" in armsim("ports").err
