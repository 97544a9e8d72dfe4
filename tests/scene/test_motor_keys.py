from math import radians
from pathlib import Path

from pytest import approx

import armsim


def test_the_frozen_scene_opens_whole():
    scene = armsim.load_scene(Path(__file__).with_name("format-1-motors.toml"))
    first, second, third = scene.body.links
    assert (scene.rate, first.friction, first.motor.stall) == approx((50, 0.02, 260))
    assert first.motor.free_speed == approx(radians(5676 * 6 / 100))
    assert scene.channels[0].sensor == approx((4096, radians(0.05), 0.02, radians(-1)))
    back_emf = 1.04 / radians(309)
    assert second.motor[:2] == approx((1.04, back_emf))
    assert second.motor[3:9] == approx((0.4, radians(24), radians(0.5), radians(1), 0.025, 0.018))
    assert (second.friction, second.rotor_inertia) == approx((0.02, 0.03 * back_emf))
    assert (scene.channels[1].sensor.steps, third.max_torque) == (1024, 0.177)
    assert scene.lesson[:5] == approx((5, 1.5, radians(0.5), radians(3), 0.2))
    assert scene.lesson[5:9] == (approx((0.1, 0.2)), "up", "gains", "lesson-1-sag")
