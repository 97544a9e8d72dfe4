from math import pi, radians
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from armsim import SceneError, load_scene
from armsim.formats.toml.writer import table_for
from armsim.keys import Context

FROZEN = Path(__file__).with_name("format-1-servos.toml")


def test_a_format_1_scene_with_servos_opens_whole():
    design = load_scene(FROZEN).design
    first, second = (spec.servo for spec in design.specs)
    assert (first.pin, second.pin, design.pen.pin, design.jaws.pin) == (9, 16, 6, 5)
    assert np.ravel(first.pulses) == approx([0, 560, pi / 2, 1500, pi, 2380])
    assert np.ravel(second.pulses) == approx([0, 544, pi, 2400])
    pen, jaws = design.pen, design.jaws
    assert (pen.up, pen.down, pen.max_speed) == approx((radians(100), pi / 4, radians(450)))
    assert (jaws.open, jaws.closed, jaws.max_speed) == approx((radians(20), radians(135), pi / 2))
    assert np.ravel([pen.pulses, jaws.pulses]) == approx([0, 600, pi, 2300, 0, 2400, pi, 600])


def test_a_format_1_scene_with_bus_servos_opens_whole():
    scene = load_scene(FROZEN.with_name("format-1-bus.toml"))
    first, second = scene.specs
    assert (scene.design.board, scene.design.jaws.id, first.servo.id) == ("feetech", 6, 2)
    assert (first.servo.trim, second.servo.direction) == approx((radians(-1.5), -1))
    assert (first.motor.p_gain, first.motor.full_drive_at) == approx((16, radians(21.6)))
    assert scene.arm.limits.allows(np.radians([[-100, 100], [100, -100]])).all()


def test_pulses_are_written_as_they_were_read():
    table = table_for(load_scene(FROZEN).specs[0].servo, Context())
    assert table == {"zero": 90, "pin": 9, "pulses": [[0, 560], [90, 1500], [180, 2380]]}


@pytest.mark.parametrize(
    "keys",
    [
        "pin = 9.5",
        "pin = -1",
        'pin = "A0"',
        "pulses = [544, 2400]",
        "pulses = [[0, 544]]",
        "pulses = [[0, 544, 1], [180, 2400, 1]]",
        "pulses = [[180, 2400], [0, 544]]",
        "pulses = [[0, 544], [0, 2400]]",
        "pulses = [[0, 544], [90, 544]]",
        "pulses = [[0, 544], [90, 1500], [180, 1400]]",
        "pulses = [[0, 0.5], [180, 2.4]]",
        "pulses = [[0, nan], [180, 2400]]",
    ],
)
def test_bad_wiring_is_refused_with_an_example(tmp_path, keys):
    (tmp_path / "s.toml").write_text(f"[[arm.links]]\nlength = 1\nservo = {{ {keys} }}")
    with pytest.raises(SceneError, match=f"line 3.*{keys.split()[0]} is .*such as"):
        load_scene(tmp_path / "s.toml")
