import tomllib
from pathlib import Path

import pytest
from pytest import approx

from armsim.resources import bundled_scenes

TOO_FAR = "[arm]\nlinks = [2, 1]\n[[steps]]\nmove_to = [0, 4]\n[[steps]]\njoints = [90, -90]\n"


def test_run_carries_on_after_a_target_out_of_reach(armsim):
    outcome = armsim("run s.toml --json", scene=TOO_FAR)
    result, (far, near) = outcome.json, outcome.json["steps"]
    assert (outcome.status, outcome.err, result["ok"]) == (1, "", False)
    assert (far["kind"], far["ok"], near["kind"], near["ok"]) == ("move_to", False, "joints", True)
    assert "too far by 1 m" in far["message"] and "message" not in near
    assert result["duration"] == approx(far["duration"] + near["duration"])
    assert (result["joints"], result["tip"]) == (approx([90, -90], abs=0.01), approx([1, 2], abs=1e-3))
    status, text, _ = armsim("run s.toml")
    assert status == 1
    for words in ("FAILED", "too far by 1 m", "overshoot", "kg·cm", "1 of 2 steps failed"):
        assert words in text


def test_run_says_when_nothing_was_played(armsim):
    assert "no steps, so nothing moved" in armsim("run 2,1").out
    assert "no steps" not in armsim("run s.toml", scene=TOO_FAR).out


def test_run_sizes_the_motors(armsim):
    outcome = armsim("run s.toml --json", scene="arm.links = [{ length = 2, mass = 3, max_torque = 20 }]")
    (motor,) = outcome.json["motors"]
    assert (outcome.status, motor["verdict"]) == (0, "too weak in some poses")
    assert (motor["holding_torque"], motor["holding_torque_kg_cm"]) == approx((3 * 9.81, 300), rel=1e-3)


def test_check_names_the_step_that_cannot_be_reached(armsim):
    status, text, _ = armsim("check s.toml", scene=TOO_FAR + "[[steps]]\nline_to = [-1, -2]")
    assert status == 1 and "step 1 (move_to)" in text and "step 2" not in text
    assert "step 3 (line_to)" in text and "first bad point" in text


def test_check_passes_on_a_drawings_warning(armsim):
    Path("a.svg").write_text('<svg><circle r="1"/><text>Hi</text></svg>')
    status, text, _ = armsim("check s.toml", scene="arm.links = [2, 1]\nsteps = [{ draw = 'a.svg' }]")
    assert status == 0 and 'warning: a.svg: left out the text "Hi"' in text


@pytest.mark.parametrize("name", bundled_scenes())
def test_a_listed_scene_works_when_saved_elsewhere(armsim, name):
    assert f"\n{name} " in "\n" + armsim("scenes").out
    status, text, _ = armsim("check s.toml", scene=armsim(f"scenes {name}").out.encode("utf-16"))
    assert status == 0 and "all in reach" in text


def test_tune_prints_toml_whose_gains_settle_the_arm(armsim):
    link, steps = "[[arm.links]]\nlength = 1\npid = { kp = 1, kd = 0.01 }\n", "[[steps]]\njoints = [60]\n"
    assert armsim("run s.toml", scene=link + steps).status == 1
    status, text, _ = armsim("tune s.toml")
    assert status == 0 and set(tomllib.loads(text)["arm"]["links"][0]["pid"]) == {"kp", "ki", "kd"}
    assert armsim("run s.toml", scene=text + steps).status == 0


@pytest.mark.parametrize(("line", "words"), [("--help", "armsim tune"), ("help ik", "--phi")])
def test_help(armsim, capsys, line, words):
    with pytest.raises(SystemExit, match="0"):
        armsim(line)
    assert words in capsys.readouterr().out


def test_check_finds_a_lesson_whose_next_is_missing(armsim):
    Path("one.toml").write_text('arm.links = [1]\nlesson = { next = "two.toml" }', encoding="utf-8")
    assert "the next lesson does not open" in armsim("check one.toml").out
    Path("two.toml").write_text("arm.links = [1]", encoding="utf-8")
    assert "warning" not in armsim("check one.toml").out
