import math
import re

import pytest

from armsim import DHArm, PlanarArm
from armsim.kinematics.explain import explain_fk, explain_ik
from tests.kinematics.arms import MEARM_ROWS, kit, lopsided, rad, tip_of, upright

ARMS = [PlanarArm([3]), PlanarArm([2, 1]), PlanarArm([2, 1, 0.5]), upright(), kit(), lopsided()]


def value(text):
    """Work a printed expression out, as a student with a calculator in degrees would."""
    text = re.sub(r"(cos|sin) (\(.*?\)|[\d.]+)", r"\1(\2)", text.replace("°", ""))
    for sign, python in {"−": "-", "·": "*", "²": "**2", "√": "sqrt"}.items():
        text = text.replace(sign, python)
    names = {
        "sqrt": math.sqrt,
        "cos": lambda angle: math.cos(math.radians(angle)),
        "sin": lambda angle: math.sin(math.radians(angle)),
        "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
    }
    return eval(text, names)


def results(lines, name):
    return [value(line.result.split("→")[-1]) for line in lines if line.formula.startswith(f"{name} =")]


@pytest.mark.parametrize("arm", ARMS, ids=repr)
@pytest.mark.parametrize("degrees", [(30, 45, -60), (-140, -100, 170), (170, 60, 80)])
def test_every_lines_numbers_give_its_result(arm, degrees):
    pose = rad(*degrees)[: arm.joint_count]
    tip = tuple(tip_of(arm, pose).tolist())
    forward = explain_fk(arm, pose)
    worked = [
        line for line in forward + explain_ik(arm, tip, sum(pose) if arm.takes_phi else None) if line[1]
    ]
    assert len(worked) >= 4
    for line in worked:
        assert value(line.numbers) == pytest.approx(value(line.result.split("→")[0]), abs=0.05), str(line)
    for axis, coordinate in zip("xyz", tip, strict=False):
        assert results(forward, axis) == pytest.approx([coordinate / arm.unit.metres], abs=1e-3)


def test_the_working_ends_at_the_known_answers():
    lines = explain_ik(PlanarArm([2, 1, 0.5]), (-2, 1), math.radians(110))
    assert results(lines, "θ1") == [134.2844, -166.6141]
    assert results(lines, "θ2") == [110.0862, -110.0862]
    assert results(lines, "θ3") == [-134.3706, 26.7003]


def test_the_mearms_working_ends_at_the_known_answers():
    lines = explain_ik(DHArm(MEARM_ROWS, unit="mm"), (0, 0.13, 0.05), None)
    found = [results(lines, name)[0] for name in ("θ1", "θ2", "θ3")]
    assert found == pytest.approx([90, 113.19 - 180, 180 - 78.36], abs=0.006)


@pytest.mark.parametrize(("x", "words"), [(4, "out of reach"), (0, "out of reach"), (3, "Both elbows meet")])
def test_the_edges_are_put_in_words(x, words):
    assert words in "\n".join(map(str, explain_ik(PlanarArm([2, 1]), (x, 0), None)))


def test_the_working_says_which_elbow_the_limits_forbid():
    lines = [str(line) for line in explain_ik(PlanarArm([2, 1], [None, (0, math.pi)]), (-2, 1), None)]
    assert [line for line in lines if "not allowed" in line] == [
        "Elbow up is not allowed: joint 2 would need -90°, outside its limits of 0° to 180°"
    ]
