"""A small arm on catalogue servos, which droop, at work on a table."""

from pathlib import Path

import pytest

UNITS = 'units = "mm"\n'
ARM = """
[arm]
start = [0, 90, -90, 0]
links = [
    { dh = { alpha = 90, d = 70 }, mass = 0.08, motor = "MOTOR", servo = { zero = 90, pin = 3 } },
    { dh = { a = 105 }, mass = 0.04, motor = "MOTOR", servo = { zero = 0, pin = 5 } },
    { dh = { a = 100 }, mass = 0.03, motor = "MOTOR", servo = { zero = 160, pin = 6 } },
    { dh = { a = 60 }, mass = 0.02, motor = "sg90", servo = { zero = 90, pin = 9 } },
]
"""
JOB = """
[world]
floor = 0
parts = [{ name = "cube", box = [120, -110, 0, 140, -90, 20], mass = 0.02 }]
[[steps]]
pick = "cube"
[[steps]]
place = [130, 100, 0]
"""
STIFF, SOFT = (UNITS + ARM.replace("MOTOR", motor) for motor in ("sts3215", "mg996r"))


@pytest.mark.parametrize("arm", [STIFF, SOFT], ids=["stiff", "soft"])
def test_a_drooping_arm_sets_a_part_on_the_table(armsim, arm):
    report = armsim("run s.toml --json", scene=arm + JOB).json
    assert report["ok"]
    x, y, z = report["parts"]["cube"]
    assert (x, y) == pytest.approx((130, 100), abs=15)
    assert z == pytest.approx(10)
    assert "too fast" not in [motor["verdict"] for motor in report["motors"]]


def test_no_servo_file_is_written_of_a_job_that_hits_something(armsim):
    """Held level, the forearm is planned 2 mm over the post, and droops by more."""
    post = "[world]\nclearance = 1\nobstacles = [{ box = [130, -10, 0, 170, 10, 166.3] }]\n"
    scene = SOFT.replace("0, 90, -90, 0", "0, 90, -50, 0") + post + "[[steps]]\njoints = [0, 90, -90, 0]"
    assert armsim("check s.toml", scene=scene).status == 0
    outcome = armsim("run s.toml --servo-csv servos.csv")
    assert "strays from its plan" in outcome.out
    assert "servos.csv was not written, because of step 1" in outcome.err
    assert not Path("servos.csv").exists()


@pytest.mark.parametrize(
    ("scene", "warning"),
    [
        (STIFF.removeprefix(UNITS), 'put units = "mm"'),
        (STIFF.replace("pin = 5", "pin = 3"), "servo 1 and servo 2 are both on pin 3"),
        (STIFF + JOB.split("[[")[0].replace("floor = 0", "floor = 30"), '"cube" is below the floor'),
    ],
    ids=["units", "pins", "floor"],
)
def test_check_names_a_likely_slip(armsim, scene, warning):
    assert warning in "".join(armsim("check s.toml", scene=scene)[1:])
    assert armsim("check s.toml", scene=STIFF + JOB)[1:] == (
        "s.toml: valid, with 2 steps, all in reach.\n",
        "",
    )


def test_a_name_with_no_suffix_suggests_the_scene(armsim):
    for name in ("arm.png", "arm.urdf", "arm.toml"):
        Path(name).touch()
    outcome = armsim("check arm")
    outcome.assert_refused("arm.toml")
    assert "png" not in outcome.err
