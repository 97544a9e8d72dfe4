"""Oddities of published URDFs, each in a small file of our own."""

import pytest

import armsim
from tests.formats.test_urdf import ARM, BOX, inertial, noted, part, robot

SHELL = '<collision><geometry><sphere radius=".07"/></geometry></collision>'


@pytest.fixture
def scene(tmp_path):
    def scene(*parts, more=""):
        (tmp_path / "arm.urdf").write_text(robot(*parts))
        (tmp_path / "arm.toml").write_text(f'[arm]\nurdf = "arm.urdf"\n{more}')
        return armsim.load_scene(tmp_path / "arm.toml")

    return scene


def fixed(name, parent, xyz="0 0 0", link=""):
    return part(name, parent, "fixed", xyz, link=link)


FRANKA = fixed("b_sc", "b", link=SHELL) + fixed("link8", "b", "0 0 .107")
PHANTOMX = part("gripper_link", "b", xyz=".112 0 0", axis="1 0 0", link="") + fixed("servo", "b", link=BOX)


@pytest.mark.parametrize(
    ("end", "tip"),
    [
        (FRANKA, "link8"),
        (FRANKA + fixed("link8_sc", "link8", link=SHELL), "link8"),
        (FRANKA + fixed("hand", "link8", link=BOX) + fixed("hand_sc", "hand", link=SHELL), "hand"),
        (fixed("cover", "b", link=BOX) + fixed("link8", "b", "0 0 .1", BOX), "link8"),
        (fixed("bracket", "b", ".1 0 0", BOX) + fixed("link8", "b", "0 0 .1"), "link8"),
        (fixed("p", "b", ".1 0 0") + fixed("q", "b", "0 0 .1"), "b"),
        (PHANTOMX + part("gripper", "servo", link=BOX), "gripper_link"),
        (PHANTOMX + part("gripper", "servo", "prismatic", link=BOX), "gripper_link"),
        (PHANTOMX + part("c", "servo", link=BOX) + part("jaw", "servo", link=BOX), "gripper_link"),
    ],
)
def test_the_tip_is_the_tool_frame_whatever_is_beside_it(scene, end, tip):
    arm = part("turntable", "base") + ARM.replace('"base"', '"turntable"')
    assert scene(arm, end).design.robot.tip_name == tip


def pendulum(mass, limit, length=1, more=""):
    link = inertial(mass, f"{length} 0 0", xx=1e-6, yy=1e-6, zz=1e-6)
    joint = f'<limit lower="-2" upper="2" {limit}/>{more}'
    return part("a", "base", xyz="0 0 0", axis="0 1 0", joint=joint, link=link) + fixed(
        "tip", "a", f"{length} 0 0"
    )


def test_a_heavy_arm_keeps_its_high_effort_and_is_too_weak(scene):
    heavy = scene(pendulum(200, 'effort="1200"'), more="[[steps]]\njoints = [-10]")  # it needs 1,962 N·m
    assert heavy.body.max_torques == [1200] and not noted(heavy, "effort")
    assert not armsim.run(heavy).ok


def test_a_placeholder_is_dropped_aloud_and_still_caps_the_default(scene):
    light = scene(pendulum(0.1, 'effort="1200" velocity="5000"'))
    assert noted(light, "effort of A (1200)") and noted(light, "velocity of A (5000)")
    assert light.body.max_torques < 20
    assert scene(pendulum(0.1, 'effort="1200"'), more="payload = 200").body.max_torques == [1200]


@pytest.mark.parametrize("mass", [0.05, 1e-5])
@pytest.mark.parametrize("losses", ['friction="1"', 'damping="0.5"'])
def test_a_default_motor_overcomes_the_files_losses(scene, losses, mass):
    arm = pendulum(mass, 'effort="0"', 0.1, f"<dynamics {losses}/>")
    result = armsim.run(scene(arm, more="[[steps]]\njoints = [-45]"))
    assert result.ok and result.time[-1] < 5


@pytest.mark.parametrize(("low", "high"), [(-999999, 999999), (-1000, 1000), (0, 999999), (-9999, 0.5)])
def test_a_slide_with_placeholder_limits_has_a_modest_reach(scene, low, high):
    slide = part("rail", "base", "prismatic", axis="1 0 0", joint=f'<limit lower="{low}" upper="{high}"/>')
    arm = scene(slide, part("a", "rail", xyz="0 0 .5"), more="[[steps]]\njoints = [0.05, 0]")
    assert arm.arm.reach == 1 and noted(arm, "RAIL")
    result = armsim.run(arm)
    assert result.ok and result.time[-1] < 5 and result.joints[-1, 0] == pytest.approx(0.05, abs=5e-4)
