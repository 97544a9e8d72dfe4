"""`armsim sketch`, by reading its table of moves."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import armsim as api
from armsim.hardware import sketch
from tests.hardware.arms import ARM, scene_from, widths

STEPS = "steps = [{ pen = 'down' }, { joints = [80, -20] }, { grip = 'close' }, { wait = 0.2 }]"
HOSTILE = [
    "a\n#error out\r#error out\u2028#error out */ /* $moves ${driver}",
    "ends in a backslash \\",
    "a trigraph ??/",
    'void loop() { "\x0c\u202e µ',
]


def moves(text):
    return np.array([row.split(",") for row in re.findall(r"^  \{(.*)\},$", text, re.MULTILINE)], dtype=int)


def played(text):
    """The widths in each period."""
    table = moves(text)
    ends = table[:, 0].cumsum()
    return np.column_stack([np.interp(np.arange(0, ends[-1] + 1, 20), ends, each) for each in table.T[1:]])


def ceaseless_job(folder, seconds):
    """Four servos that swing through 120°, for at least that long. Returns it, and its setpoints' widths."""
    angles = 60 * np.sin(np.arange(0, 0.5 * seconds + 0.5, 0.05)[:, None] * [1.0, 1.3, 1.7, 2.1])
    np.savetxt(folder / "path.csv", angles, delimiter=",", header="q1_deg,q2_deg,q3_deg,q4_deg", comments="")
    links = ", ".join(
        f"{{ length = 0.05, max_speed = 110, servo = {{ zero = 90, pin = {n} }} }}" for n in range(2, 6)
    )
    text = f"steps = [{{ follow = 'path.csv', speed = 100 }}]\narm.links = [{links}]"
    result = api.run(scene_from(folder, text), rate=50)
    assert result.duration >= seconds
    return text, 544 + (90 + np.degrees(result.setpoints[:-1])) * 1856 / 180


@pytest.mark.parametrize("board", ["firmata", "pca9685"])
def test_the_moves_keep_to_the_scene_in_far_fewer_rows(armsim, tmp_path, board):
    scene, exact = ceaseless_job(tmp_path, 2)
    text = armsim(f"sketch s.toml --board {board}", scene=scene).out
    assert played(text)[26 : 26 + len(exact)] == approx(exact, abs=4.5)  # after half a second at the start
    assert len(moves(text)) < 0.6 * len(exact)
    assert set(re.findall(r"#include (.*)", text)) == {"<Servo.h>" if board == "firmata" else "<Wire.h>"}


@pytest.mark.parametrize("loop", ["false", "true"])
def test_it_keeps_to_each_servos_speed_and_returns_only_if_the_scene_loops(armsim, loop):
    status, text, _ = armsim("sketch s.toml", scene=f"loop = {loop}\ncontrol.profile = 'step'\n{STEPS}{ARM}")
    assert status == 0 and f"REPEAT = {loop};" in text and "{9, 17, 6, 5}" in text
    sent, done = played(text), widths(80, -20, pen=45, jaws=90)
    assert sent[0] == approx(widths(30, -60), abs=1) and np.abs(sent - done).max(axis=1).min() <= 1
    assert sent[-1] == approx(sent[0] if loop == "true" else done, abs=1)
    assert (np.abs(np.diff(sent, axis=0)) <= np.array([200, 200, 300, 300]) / 50 * 1856 / 180 + 1).all()


def test_a_loop_goes_back_round_an_obstacle(armsim):
    links = ", ".join(f"{{ length = 0.1, servo = {{ zero = 90, pin = {n} }} }}" for n in (2, 3))
    text = armsim(
        "sketch s.toml",
        scene="loop = true\nsteps = [{ joints = [40, 0] }]\n"
        f"arm = {{ start = [-40, 0], links = [{links}] }}\n"
        "world.obstacles = [{ circle = [0.2, 0], radius = 0.015 }]",
    ).out
    first, second = np.radians((played(text) - 1472) * 180 / 1856).T
    tips = 0.1 * np.exp(1j * first) + 0.1 * np.exp(1j * (first + second))
    assert np.abs(tips - 0.2).min() > 0.015 and tips[-1] == approx(tips[0]) and tips.imag.max() > 0.12


def test_a_long_wait_is_split_to_fit_16_bits(armsim):
    scene = "steps = [{ wait = 70 }]\narm.links = [{ length = 0.1, servo = { pin = 9 } }]"
    times = moves(armsim("sketch s.toml", scene=scene).out)[:, 0]
    assert times.max() < 2**16 and times.sum() == approx(70_500, abs=60)


@pytest.mark.parametrize("words", HOSTILE)
def test_a_name_or_a_caption_stays_in_its_comment(armsim, words):
    def written(text):
        scene = f"name = {json.dumps(text)}\nsteps = [{{ say = {json.dumps(text)} }}]{ARM}"
        return armsim("sketch s.toml", scene=scene).out.splitlines()

    changed = [new for old, new in zip(written("plain"), written(words), strict=True) if old != new]
    assert len(changed) == 2
    for line in changed:
        assert line.lstrip().startswith("//") and line.isprintable()
        assert not re.search(r"\\|\?\?|/\*|\*/", line)


@pytest.mark.parametrize(
    ("scene", "status", "words"),
    [
        ("steps = [{ move_to = [1, 0] }]" + ARM, 1, "step 1"),
        ("steps = [{ torques = [0, 0], duration = 1 }]" + ARM, 1, "sets torques"),
        (ARM.replace("pin = 17", "pin = 9"), 2, "both on pin 9"),
        (ARM.replace("[arm]", "[arm]\nboard = 'pca9685'"), 2, "0 to 15"),
        ("arm.board = 'feetech'\narm.links = [{ length = 0.1 }]", 2, "armsim drive"),
    ],
)
def test_what_drive_refuses_gets_no_sketch(armsim, scene, status, words):
    outcome = armsim("sketch s.toml --output job.ino", scene=scene)
    assert outcome.status == status and words in outcome.err and not Path("job.ino").exists()


def test_a_job_or_a_pin_beyond_an_uno_is_told_so(armsim, monkeypatch):
    assert armsim("sketch s.toml", scene=STEPS + ARM).err == ""
    assert "has pin 25" in armsim("sketch s.toml", scene=ARM.replace("pin = 17", "pin = 25")).err
    monkeypatch.setattr(sketch, "_UNO_FLASH", sketch._DRIVERS["firmata"].code_size + 50)
    err = armsim("sketch s.toml", scene=STEPS + ARM).err
    assert "will not fit an Uno" in err and "holds 5," in err


def test_the_follow_sketch_needs_no_arm(armsim):
    assert armsim("sketch --follow --output live.ino") == (0, "", "")
    assert Path("live.ino").read_text() == armsim("sketch mearm-kit --follow").out
    armsim("sketch").assert_refused("--follow")
