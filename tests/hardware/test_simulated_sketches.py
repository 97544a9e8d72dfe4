"""Sketches and the PCA9685 in simavr, measured on the pins. Only `.ci/run` runs the slow ones."""

import json
import os
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from armsim.hardware import firmata_link, sketch
from tests.hardware.simulated_uno import FIRMWARE, PROGRAM, SimulatedUno, compile_sketch, run_alone
from tests.hardware.test_real_firmware import EXPECTED, SCENE
from tests.hardware.test_sketch import HOSTILE, ceaseless_job, moves

pytestmark = pytest.mark.skipif(
    not (PROGRAM.exists() and shutil.which("arduino-builder")) and not os.environ.get("ARMSIM_NEEDS_UNO"),
    reason="no simulated board or no arduino-builder: see docs/sketches.md",
)

_ESP32 = '#define ESP32\n#define ESP_ARDUINO_VERSION_MAJOR {}\n#include "{}"'
_LEDC = Path(__file__).with_name("stand_ins") / "ledc.h"
LIKE = {"R3": "", "R4": "#define LIKE_R4"} | {f"ESP32 {n}": _ESP32.format(n, _LEDC) for n in (2, 3)}
DOZING = "#include <avr/sleep.h>\nvoid yield() { sleep_mode(); }"  # in delay(), which simavr can then skip
ON_A_CHIP = SCENE.replace("[arm]", "[arm]\nboard = 'pca9685'").replace("pin = 17", "pin = 15")
CHANNELS = {100 + min(pin, 15): widths for pin, widths in EXPECTED.items()}


def assert_played(pulses, expected, within=5):
    """Each pin's rows end with (width, late). Now and then another interrupt holds up a pulse's end."""
    assert set(pulses) - {13} == set(expected)  # StandardFirmata blinks the LED
    for pin, (start, waiting, end) in expected.items():
        widths = np.subtract(*np.transpose(pulses[pin])[-2:])
        assert widths[:5] == approx([start] * 5, abs=within)
        assert (np.abs(widths - waiting) <= within).sum() >= 3
        assert widths[-5:] == approx([end] * 5, abs=within)
        assert min(start, waiting, end) - 3 <= widths.min() and widths.max() <= max(start, waiting, end) + 3


def test_a_sketch_builds_and_starts_after_a_pause_whatever_its_captions_say(armsim, tmp_path):
    says = "".join(f"{{ say = {json.dumps(text)} }}, " for text in HOSTILE)
    scene = f"name = {json.dumps(HOSTILE[0])}" + SCENE.replace("steps = [", f"steps = [{says}")
    pulses = run_alone(compile_sketch(armsim("sketch s.toml", scene=scene).out, tmp_path)[0], 2.1)
    for pin, (start, _, _) in EXPECTED.items():
        time, measured, late = pulses[pin][0]
        assert time >= 2 and measured - late == approx(start, abs=3)


@pytest.mark.slow
@pytest.mark.parametrize("like", LIKE)
def test_a_sketch_plays_once_and_holds(armsim, tmp_path, like):
    text = armsim("sketch s.toml", scene=SCENE).out
    seconds = 2 + moves(text)[:, 0].sum() / 1000
    pulses = run_alone(compile_sketch(text, tmp_path, LIKE[like])[0], seconds + 0.8)
    assert_played(pulses, EXPECTED)
    assert np.array(pulses[9])[-30:, 1] == approx(EXPECTED[9][2], abs=12)


@pytest.mark.slow
def test_a_sketch_plays_through_a_pca9685(armsim, tmp_path):
    firmware, _ = compile_sketch(armsim("sketch s.toml", scene=ON_A_CHIP).out, tmp_path)
    assert_played(run_alone(firmware, 8, pca9685_megahertz=25), CHANNELS)


@pytest.mark.slow
def test_a_scene_that_loops_goes_round_again_with_no_jump(armsim, tmp_path):
    text = armsim("sketch s.toml", scene="loop = true" + SCENE).out
    lap = moves(text)[:, 0].sum() // 20
    _, measured, late = np.transpose(run_alone(compile_sketch(text, tmp_path)[0], 2.2 + lap * 0.04)[9])
    widths = measured - late
    assert np.ptp(widths[lap:]) == approx(1936 - 544, abs=5)
    assert np.abs(np.diff(widths)).max() <= 400 / 50 * 1856 / 180 + 3


@pytest.mark.slow
@pytest.mark.parametrize("board", ["firmata", "pca9685"])
def test_two_minutes_of_ceaseless_motion_fit_an_uno_within_5_microseconds(armsim, tmp_path, board):
    scene, exact = ceaseless_job(tmp_path, 120)
    status, text, err = armsim(f"sketch s.toml --board {board}", scene=scene)
    assert status == 0 and "fit" not in err
    firmware, size = compile_sketch(text, tmp_path, DOZING)
    pulses = run_alone(firmware, len(exact) / 50 + 4, 25 if board == "pca9685" else 0)
    errors = []
    for (_, rows), wanted in zip(sorted(pulses.items()), exact.T, strict=True):
        _, measured, late = np.transpose(rows)
        widths = np.pad(measured - late, (0, 10), "edge")  # a PCA9685 holds the last that it was sent
        # The pulses lag the scene by the hold at its start: one whole number of periods throughout.
        errors.append(min(np.abs(widths[lag : lag + len(wanted)] - wanted).max() for lag in range(20, 35)))
    print(f"{len(exact) / 50} s: {size} bytes, {len(moves(text))} moves, within {max(errors):.2f} µs")
    assert size <= 32_256 and max(errors) <= 5


@pytest.mark.slow
@pytest.mark.parametrize(("board", "spare"), [("firmata", 1000), ("pca9685", 0)])
def test_as_many_moves_as_an_uno_is_said_to_hold_do_fit(armsim, tmp_path, board, spare):
    """The real Servo library is larger than its stand-in, so it needs some to `spare`."""
    text = armsim(f"sketch s.toml --board {board}", scene=ON_A_CHIP).out
    room = (32_256 - sketch._DRIVERS[board].code_size) // 10
    more = "".join(f"{{{n}, 1, 2, 3, 4}},\n" for n in range(room - len(moves(text))))
    _, size = compile_sketch(text.replace("\n};", f"\n{more}}};", 1), tmp_path)
    print(f"{room} moves take {size} bytes")
    assert 30_000 < size <= 32_256 - spare


def drive_and_go_limp(armsim, uno, scene, expected):
    outcome = armsim(f"drive s.toml --port {uno.port} --yes", scene=scene)
    assert outcome.status == 0 and "cannot tell" not in outcome.err
    uno.wait(0.4)
    assert_played(uno.pulses, expected)
    assert armsim(f"drive s.toml --port {uno.port} --limp").status == 0
    uno.wait(0.1)
    counts = [len(rows) for rows in uno.pulses.values()]
    uno.wait(0.1)
    assert [len(rows) for rows in uno.pulses.values()] == counts


@pytest.fixture
def patient(monkeypatch):
    """The simulator is slow on a busy machine."""
    monkeypatch.setattr(firmata_link, "PATIENCE", 60)


@pytest.mark.slow
@pytest.mark.parametrize("like", LIKE)
def test_the_follow_sketch_is_driven_live(armsim, tmp_path, patient, like):
    firmware, size = compile_sketch(armsim("sketch --follow").out, tmp_path, LIKE[like])
    print(f"{size} bytes")
    with closing(SimulatedUno(firmware)) as uno:
        drive_and_go_limp(armsim, uno, SCENE, EXPECTED)
        refused = armsim(f"drive s.toml --port {uno.port} --yes", scene=SCENE.replace("pin = 9", "pin = 1"))
        refused.assert_refused("servo 1 is on pin 1", "2 to 19")


@pytest.mark.slow
@pytest.mark.parametrize("follow", [False, True], ids=["StandardFirmata", "follow"])
def test_a_pca9685_is_driven_live_or_is_missed(armsim, tmp_path, patient, follow):
    firmware = compile_sketch(armsim("sketch --follow").out, tmp_path)[0] if follow else FIRMWARE
    with closing(SimulatedUno(firmware, pca9685_megahertz=25)) as uno:
        drive_and_go_limp(armsim, uno, ON_A_CHIP, CHANNELS)
    with closing(SimulatedUno(firmware)) as uno:
        armsim(f"drive s.toml --port {uno.port} --yes").assert_refused("no PCA9685 answers", "SDA")


@pytest.mark.slow
def test_twelve_channels_all_arrive_through_standard_firmata(armsim, patient):
    links = ", ".join(f"{{ length = 0.1, servo = {{ zero = {30 + 10 * n}, pin = {n} }} }}" for n in range(12))
    scene = f"steps = [{{ joints = {[10] * 12} }}]\narm.board = 'pca9685'\narm.links = [{links}]"
    with closing(SimulatedUno(pca9685_megahertz=25)) as uno:
        assert armsim(f"drive s.toml --port {uno.port} --yes", scene=scene).status == 0
        uno.wait(1)
        ends = [uno.pulses[100 + n][-1][0] for n in range(12)]
    assert ends == approx([544 + (40 + 10 * n) * 1856 / 180 for n in range(12)], abs=3)
