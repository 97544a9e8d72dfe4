"""One answer on motors: in the commands, in the window, and when the lift is simulated."""

import math
import tomllib
from pathlib import Path

import pytest
from pytest import approx

import armsim
from armsim.analysis.sizing import Sizing
from armsim.analysis.sizing_text import margin_text, payload_text, reason, torque_text
from armsim.cli.motors import sizing_text
from armsim.formats.toml.catalogue import catalogue
from armsim.formats.toml.reshaping import in_unit
from armsim.window.editing.document import SceneDocument
from tests.window.driver import Driver

G, SCENES = 9.81, Path(__file__).parents[1] / "scene"
WEIGHT = "{ length = 0.1, mass = 0.2, centre = 0.1, inertia = 0 }"


@pytest.fixture
def written(tmp_path):
    def write(text):
        (path := tmp_path / "s.toml").write_text(text, encoding="utf-8")
        return str(path)

    return write


@pytest.mark.parametrize("motor", ["", "motor = 'sg90'", "motor = { name = 'neo', gear = 300 }"])
def test_what_a_joint_needs_does_not_depend_on_its_motor(written, motor):
    sizing = Sizing(armsim.load_scene(written(f"[arm]\nlinks = [{WEIGHT}]\npayload = 0.1\n{motor}")))
    assert sizing.needs == approx([0.3 * (G * 0.1 + 5 * 0.1**2)])


def test_a_listed_margin_is_the_one_that_the_motor_has_once_it_is_fitted(written):
    arm = "[arm]\nlinks = [{ length = 0.1, mass = 0.1, friction = 0.02 }, { length = 0.1, mass = 0.1 }]\n"
    listed = Sizing(armsim.load_scene(written(arm))).throughout(catalogue()["mg996r"].spec)[0]
    fitted = Sizing(armsim.load_scene(written(arm + "motor = 'mg996r'"))).present[0]
    need = G * (0.2 * 0.1 + 0.055 * 0.1) + 5 * (0.2 * 0.2**2 / 3 + 0.055 * 0.1**2)
    assert (listed.margin, fitted.margin) == approx(((1.08 * 0.6 - 0.02) / need,) * 2)


def test_a_verdict_has_its_reason_and_a_margin_is_never_rounded_up_to_enough(written):
    scene = armsim.load_scene(written(f"[arm]\nlinks = [{WEIGHT}]\npayload = 0.753\nmotor = 'ds3225mg'"))
    (rating,) = Sizing(scene).present
    assert rating.margin == approx(1.47 / (0.953 * 1.031))  # 1.496
    assert (margin_text(rating), rating.verdict) == ("×1.4", "little to spare")
    assert reason(rating) == "gives 1.47 of 2.45, after friction" and reason(rating) in sizing_text(scene)
    assert [torque_text(torque) for torque in (1e-17, 2.68e-6, 0.147)] == ["0", "<0.0001", "0.147"]


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("", ("On ideal motors", "a default max_torque", "Choose real motors")),
        ("max_torque = 2", ("On ideal motors", "joint 1's max_torque of 2 N·m")),
        ("motor = 'mg996r'", ("On mg996r motors", "stalls, 24° short")),
        ("motor = 'sg90'\nmass = 5", ("cannot lift itself",)),
    ],
)
def test_a_payload_says_what_it_rests_on(written, link, words):
    text = payload_text(Sizing(armsim.load_scene(written(f"[[arm.links]]\nlength = 0.1\n{link}"))))
    assert all(word in text for word in words)


@pytest.mark.parametrize(("share", "lifts"), [(0.95, True), (1.05, False)])
def test_the_payload_is_what_a_simulated_servo_lifts_past_the_level(written, share, lifts):
    arm = f"[arm]\nlinks = [{WEIGHT}]\nmotor = 'mg996r'\nstart = [-60]\n"
    most = Sizing(armsim.load_scene(written(arm))).payload.mass
    assert most == approx(1.08 * 0.6 / (G * 0.1) - 0.2)
    result = armsim.run(
        written(f"{arm}payload = {share * most}\n[[steps]]\njoints = [60]\n[[steps]]\nwait = 2")
    )
    assert (result.joints[-1][0] > 0) == lifts


def test_a_fault_in_the_arms_motor_is_on_its_own_line(written):
    with pytest.raises(armsim.SceneError, match=r"line 3.*sg90"):
        armsim.load_scene(written("[arm]\nlinks = [1]\nmotor = 'sg9'"))


def test_the_arms_motor_drives_a_urdfs_joints_and_keeps_its_angles_in_another_unit(written):
    scene = armsim.load_scene(written(f"arm = {{ urdf = '{SCENES / 'format-1.urdf'}', motor = 'sg90' }}"))
    assert [link.motor is None for link in scene.body.links] == list(scene.arm.sliding)
    document = SceneDocument.open(str(SCENES / "format-1-arm-motor.toml"))
    assert in_unit(document.table, document.scene, "cm")["arm"]["motor"]["backlash"] == 2


def press(window, *names):
    for name in names:
        window.press(name)
    return tomllib.loads(window.bench.editor.document.text(Path.cwd()))["arm"]


def test_build_fits_one_motor_to_all_joints_and_takes_it_off_one(written):
    window = Driver(written("arm.links = [{ length = 0.1, motor = 'sg90', max_torque = 0.1 }, 0.08]"))
    assert press(window, "Build", "All motors", "mg996r") == {"links": [0.1, 0.08], "motor": "mg996r"}
    assert list(window.sim.loop.body.max_torques) == [1.08, 1.08]
    press(window, "Motor", "ideal")
    assert [spec.motor and spec.motor.name for spec in window.session.scene.specs] == [None, "mg996r"]


@pytest.mark.parametrize("way", [("Motor", "ideal"), ("All motors", "ideal"), ("restore motor",)])
def test_gains_in_volts_become_torque_with_the_ideal_motor(written, way):
    pid = "pid = { kp = 0.5, output = 'V', per = 'deg', integral_limit = 3 }"
    window = Driver(
        written(f"arm.links = [{{ length = 0.3, motor = {{ name = 'neo', gear = 60 }}, {pid} }}, 0.2]")
    )
    press(window, "Build", *way)
    scene, per_volt = window.session.scene, 2.6 * 60 / 12
    assert scene.specs[0].motor is None
    assert (scene.gains[0].kp, scene.pids[0].integral_limit) == approx(
        (math.degrees(0.5 * per_volt), 3 * per_volt)
    )


def test_the_arms_motor_is_that_of_each_turning_joint_that_names_none():
    scene = armsim.load_scene(SCENES / "format-1-arm-motor.toml")
    slide, *motors = (link.motor for link in scene.body.links)
    assert slide is None
    assert [motor.stall for motor in motors] == [1.08, 0.9, 0.52]
    assert [motor.backlash for motor in motors] == approx(
        [math.radians(2), math.radians(2), math.radians(0.5)]
    )
