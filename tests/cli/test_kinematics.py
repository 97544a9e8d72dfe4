import json
from math import cos, radians, sin
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

SIX_ROWS = "[arm]\nlinks = [{dh={d=1,alpha=90}}, {dh={}}, {dh={a=2}}, {dh={alpha=-90}}, {dh={d=3}}, {dh={}}]"


def test_fk_of_a_planar_arm(armsim):
    result = armsim("fk 2,1,0.5 30 45 -60 --json").json
    assert (*result["tip"], result["phi"]) == approx((2.473833, 2.095335, 15), abs=1e-6)
    status, text, err = armsim("fk 2,1,0.5 30 45 -60")
    assert (status, err) == (0, "") and "(2.473833, 2.095335) m" in text and "15°" in text


@pytest.mark.parametrize(
    ("servos", "tip"), [("90 113 78", (0, 129.557, 50.189)), ("42 110 114", (-109.294, 98.409, -28.546))]
)
def test_fk_of_the_mearm_from_servo_angles(armsim, servos, tip):
    result = armsim(f"fk mearm-notebook --servo {servos} --json").json
    assert result["tip"] == approx(tip, abs=1e-3)
    assert np.array(result["transform"])[:, 3] == approx((*tip, 1), abs=1e-3)
    assert f"{tip} mm" in armsim(f"fk mearm-notebook --servo {servos}").out


def test_any_dh_table_has_fk_and_up_to_twelve_rows_get_more(armsim):
    result = armsim("fk s.toml 90 0 0 0 0 0 --json", scene=SIX_ROWS).json
    assert np.array(result["transform"]) == approx(
        np.array([[0, -1, 0, 0], [1, 0, 0, 2], [0, 0, 1, 4], [0, 0, 0, 1]])
    )
    assert armsim("check s.toml").status == 0
    assert armsim("run s.toml").status == 0
    long = "[[arm.links]]\ndh = { a = 1 }\n" * 13
    assert armsim(f"fk s.toml {'0 ' * 13} --json", scene=long).json["tip"] == [13, 0, 0]
    for line in ("run s.toml", "tune s.toml"):
        armsim(line).assert_refused("s.toml", "only forward kinematics")


def test_fk_outside_a_limit_warns_beside_the_result(armsim):
    status, out, err = armsim("fk mearm-notebook --servo 300 113 78 --json")
    assert status == 0 and json.loads(out)["servo"][0] == approx(300) and "300°" in err


@pytest.mark.parametrize(
    ("word", "degrees"),
    [("-.5", -0.5), ("-1e-3", -0.001), ("-1E+1", -10), ("-5.", -5), ("−30", -30), ("-30°", -30), ("+3", 3)],
)
def test_numbers_in_any_spelling(armsim, word, degrees):
    assert armsim(f"fk 1 {word} --json").json["tip"] == approx([cos(radians(degrees)), sin(radians(degrees))])
    for phi in (f"--phi {word}", f"--phi={word}"):
        assert armsim(f"ik 2,1,0.5 {phi} -.2e1 -1. --json").json["solutions"][0]["phi"] == approx(degrees)


@pytest.mark.parametrize(
    ("question", "down", "up"),
    [
        ("2,1 -2 1", (126.8699, 90), (180, -90)),
        ("2,1,0.5 -2 1 --phi 110", (134.2844, 110.0862, -134.3706), (-166.6141, -110.0862, 26.7003)),
    ],
)
def test_ik_gives_both_elbows(armsim, question, down, up):
    result = armsim(f"ik {question} --json").json
    assert result["reachable"] is True
    found = {solution["elbow"]: solution["joints"] for solution in result["solutions"]}
    assert found == {"down": approx(down, abs=1e-4), "up": approx(up, abs=1e-4)}
    text = armsim(f"ik {question}").out
    assert all(f"{angle:.4f}°" in text for angle in down + up)


@pytest.mark.parametrize(
    ("target", "servos"),
    [
        ("0 130 50", (90, 113.19, 78.36)),
        ("-110 100 -30", (42.27, 111.35, 116.36)),
        ("0 80 50", (90, 79.37, 41.52)),
    ],
)
def test_ik_of_the_mearm_shows_servo_angles(armsim, target, servos):
    solutions = armsim(f"ik mearm-notebook {target} --json").json["solutions"]
    assert approx(servos, abs=0.006) in [solution["servo"] for solution in solutions]


def test_out_of_reach_is_status_1_with_the_reason_and_the_nearest_point(armsim):
    outcome = armsim("ik 2,1 0.5 0 --json")
    assert (outcome.status, outcome.json["reachable"], outcome.json["nearest"]) == (1, False, approx([1, 0]))
    assert "too close" in outcome.json["reason"]
    for question, reason in (
        ("2,1,0.5 3.4 0 --phi 180", "not at this φ"),
        ("mearm-notebook -100 -100 50", "315°"),
    ):
        status, text, _ = armsim(f"ik {question}")
        assert status == 1 and reason in text


def test_explain_puts_the_working_before_the_answer(armsim):
    answer, explained = armsim("ik 2,1 -2 1").out, armsim("ik 2,1 -2 1 --explain").out
    assert explained.endswith(answer) and "cos" in explained and "126.8" in explained.removesuffix(answer)
    assert armsim("ik 2,1 -2 1 --explain --json").json["working"][0] in explained


def test_a_scenes_path_may_have_spaces_and_accents(armsim):
    Path("mon bras à moi.toml").write_text("arm.links = [3]")
    assert armsim("fk", "mon bras à moi.toml", "60", "--json").json["tip"] == approx([1.5, 2.598076])
