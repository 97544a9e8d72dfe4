"""The frozen scenes that hold the keys for any arm."""

from math import pi, radians
from pathlib import Path

import numpy as np
from pytest import approx

import armsim

HERE = Path(__file__).parent


def test_a_format_1_chain_opens_whole():
    scene = armsim.load_scene(HERE / "format-1-chain.toml")
    first, second, slide, _ = scene.specs
    assert (first.centre, first.inertia, first.servo.direction) == approx((0.06, 0.002, -2))
    assert [*second.centre, *second.inertia] == approx([0.05, 0.01, -0.005, 0.001, 0.002, 0.0025])
    assert slide.slides and (*slide.limits, slide.max_speed) == approx((0, 0.16, 0.25))
    assert scene.start == approx((radians(10), radians(80), 0.02, 0))
    down, line, auto, _ = scene.steps
    assert (down.phi, *line.rpy) == approx((-pi / 2, pi, 0, pi / 2)) and auto.phi == "auto"
    result = armsim.run(scene)
    assert result.ok
    assert result.tip[-1] == approx([0.2, 0.16, 0.26 - 0.05 - 0.15 - 0.04], abs=2e-4)


def test_a_format_1_scene_with_a_urdf_opens_whole():
    scene = armsim.load_scene(HERE / "format-1-urdf.toml")
    lift = scene.body.links[1]
    assert scene.arm.joint_names == ["pan", "lift"]
    assert (lift.max_torque, lift.max_speed) == (2.5, 3)
    assert scene.arm.limits.ranges[1] == approx(np.radians([-10, 80]))
    assert scene.arm.fk([pi / 2, 0])[:3, 3] == approx([0, 0.2, 0.1])
