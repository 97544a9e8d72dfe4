"""Boards on which Firmata mistakes a width."""

import io
import os

import pytest
from serial.tools.list_ports_common import ListPortInfo

from armsim.hardware import firmata_link
from armsim.hardware.ports import usb_id
from tests.hardware.arms import ARM, PINS

pytestmark = pytest.mark.usefixtures("hurried")
R3, R4_MINIMA, R4_WIFI, NANO_33_BLE = ((0x2341, product) for product in (0x0043, 0x0069, 0x1002, 0x805A))


@pytest.fixture
def plug(monkeypatch):
    def call(device, identity):
        port = ListPortInfo(device, skip_link_detection=True)
        port.vid, port.pid = identity
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])

    return call


@pytest.mark.parametrize("identity", [R4_MINIMA, R4_WIFI])
def test_an_r4_is_sent_no_width_under_any_name(armsim, board, plug, tmp_path, identity):
    plug(board.port, identity)
    (tmp_path / "by-id").symlink_to(board.port)
    for port in (board.port, "by-id"):
        armsim(f"drive s.toml --yes --port {port}", scene=ARM).assert_refused("R4", "armsim sketch --follow")
    assert armsim(f"drive s.toml --limp --port {board.port}").status == 0
    board.drain()
    assert not board.attached and not board.pulses


@pytest.mark.parametrize(
    ("listed", "typed"),
    [
        ("COM12", "com12"),
        ("COM12", r"\\.\COM12"),
        pytest.param(
            "/dev/cu.usbmodem1",
            "/dev/tty.usbmodem1",
            marks=pytest.mark.skipif(os.name != "posix", reason="macOS's names"),
        ),
    ],
)
def test_a_port_is_known_by_its_other_names(plug, listed, typed):
    plug(listed, R4_WIFI)
    assert usb_id(typed) == R4_WIFI and usb_id(typed[:-1]) is None


@pytest.mark.parametrize(("identity", "follower"), [(R3, False), (R4_WIFI, True), ((None, None), True)])
def test_an_r3_and_the_follow_sketch_are_trusted(armsim, board, plug, identity, follower):
    plug(board.port, identity)
    if follower:
        board.greeting += b"\xf0\x79\x01\x00" + "armsim".encode("utf-16-le") + b"\xf7"
    status, _, err = armsim(f"drive s.toml --yes --port {board.port}", scene=ARM)
    assert (status, err, board.attached) == (0, "", set(PINS))


@pytest.mark.parametrize("identity", [(0x1A86, 0x7523), (None, None)])
def test_an_unknown_board_is_warned_of_before_the_first_pulse(armsim, board, plug, monkeypatch, identity):
    plug(board.port, identity)
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    err = armsim(f"drive s.toml --port {board.port}", scene=ARM).err
    assert "cannot tell" in err and "R4" in err and not board.attached


def test_an_mbed_board_is_given_a_limit_that_fits_its_signed_byte(armsim, board, plug):
    plug(board.port, NANO_33_BLE)
    wide = ARM.replace("pin = 17", "pin = 17, pulses = [[0, 600], [140, 2560], [180, 2600]]")
    status, _, err = armsim(f"drive s.toml --yes --port {board.port}", scene=wide)
    assert status == 1 and "544 to 2528 µs" in err and not board.attached
    assert armsim(f"drive s.toml --yes --port {board.port}", scene=ARM).status == 0
    low, high = board.received.split(b"\xf0\x70")[1][3:5]
    assert 2400 - (low + 128 * high) == -128


def test_configurable_firmata_is_found_at_its_own_baud_rate(armsim, board, monkeypatch):
    termios = pytest.importorskip("termios")
    monkeypatch.setattr(firmata_link, "_BOOT", 0.01)
    monkeypatch.setattr(firmata_link, "_ASK_AGAIN", 0.05)
    line, say = os.open(board.port, os.O_RDWR | os.O_NOCTTY), board.say
    board.say = lambda message: termios.tcgetattr(line)[4] == termios.B115200 and say(message)
    status = armsim(f"drive s.toml --limp --port {board.port}", scene=ARM).status
    os.close(line)
    assert status == 0
