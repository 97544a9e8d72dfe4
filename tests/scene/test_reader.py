import codecs
import re
from math import pi, radians
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from armsim import SceneError, load_scene
from armsim.formats.toml import schema
from armsim.keys import keys_of
from armsim.scene import commands as c
from armsim.scene.links import LinkSpec

HERE = Path(__file__).parent
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)
CLEAN = """name = "Café – 90°"
units = "cm"
[arm]
links = [20.0, 10.0]
start = [90.0, -90.0]
[control]
profile = "step"
[[steps]]
move_to = [-20.0, 10.0]
elbow = "up"
"""
SAVED = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "upper case": CLEAN.upper().replace("CAFÉ", "Café").encode(),
    "whole numbers": CLEAN.replace(".0", "").encode(),
    "quoted numbers": re.sub(r"(-?\d+\.0)", r'"\1"', CLEAN).encode(),
    "no-break spaces": CLEAN.replace(" = ", "\xa0=\xa0").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_an_ordinary_file_reads_as_the_clean_one(way, tmp_path):
    path = tmp_path / "ma scène 1.toml"
    path.write_bytes(SAVED[way])
    scene = load_scene(path)
    assert (scene.name, scene.unit, scene.profile) == ("Café – 90°", "cm", "step")
    assert [spec.length for spec in scene.specs] == approx([0.2, 0.1])
    assert scene.start == approx((pi / 2, -pi / 2))
    assert scene.steps == (c.MoveTo((-0.2, 0.1), elbow="up"),)


def test_a_format_1_scene_opens_whole():
    scene = load_scene(HERE / "format-1.toml")
    assert (scene.name, scene.description, scene.unit) == ("Every key", "All of format 1", "cm")
    assert (scene.gravity, scene.loop, scene.payload) == (3.7, True, 0.05)
    assert (scene.feedforward, scene.profile, scene.anti_windup) == ("model", "step", False)
    assert scene.start == approx((pi / 2, -pi / 2, 0))
    assert scene.specs[0][:10] == (
        *(0.2, None, 0.4, (radians(-170), radians(170)), pi / 2, 60, 0.05, 0.01),
        (300, 900, 4, "Nm", None, None),
        (pi, -1, (0, pi), False, None, ((0, 544), (pi, 2400)), None, None),
    )
    move, joints, wait, torques, line, arc, circle, follow, draw, *rest = scene.steps
    assert move == c.MoveTo((-0.2, 0.1), pi / 2, "up", 1.5)
    assert joints == c.MoveJoints((pi / 2, -pi / 2, 0), 2)
    assert (wait, torques) == (c.Wait(0.5), c.Torques((1, 0, -0.5), 0.1))
    assert (line.point, line.speed, line.phi, line.elbow) == (approx((0.15, 0.15)), 0.1, 0, "up")
    assert (*arc.point, *arc.via) == approx((0.15, 0.2, 0.17, 0.18))
    assert (*circle.centre, circle.radius) == approx((0.15, 0.18, 0.02))
    assert follow.points.ravel() == approx([0.15, 0.2, 0.16, 0.21])
    assert draw.box == approx((0.1, 0.15, 0.14, 0.19))
    assert draw.strokes[0].tolist() == [[0, 0], [4, 0], [4, -3]]
    assert rest[:4] == [c.Pen(True), c.Payload(0.1), c.Push((0, -2), 0.25), c.Say("Done")]
    assert rest[4:] == [c.Control("none", "smooth", True)]


def test_a_format_1_dh_scene_opens_whole():
    scene = load_scene(HERE / "format-1-dh.toml")
    assert tuple(scene.specs[0].dh) == approx((0, pi / 2, 0.055, pi / 2))
    assert scene.specs[2].servo.linked
    assert (scene.gripper, scene.steps[0].height) == approx((0.068, 0.02))
    assert scene.arm.tip_point(scene.start) == approx((0, 0.120 + 0.068, 0.055 + 0.080))


def test_a_bundled_name_or_a_list_of_lengths_is_a_scene():
    assert load_scene("Pick_And_Place").path.name == "pick-and-place.toml"
    for spelling in ("2,1,0.5", "2, 1, .5", "[2,1,5e-1]"):
        assert [spec.length for spec in load_scene(spelling).specs] == [2, 1, 0.5]


def test_a_step_names_its_file_from_the_scenes_folder(tmp_path):
    (tmp_path / "mes données").mkdir()
    (tmp_path / "mes données" / "é 1.csv").write_text("1,2\n")
    path = tmp_path / "scene.toml"
    path.write_text("arm.links = [2, 1]\n[[steps]]\nfollow = 'mes données\\é 1.csv'", encoding="utf-8")
    assert load_scene(path).steps[0].points.tolist() == [[1, 2]]


def loads_or_explains(path):
    try:
        assert load_scene(path).arm.joint_count >= 1
    except SceneError as error:
        assert str(error).startswith(str(path)) and len(str(error).splitlines()) == 1


STRUCTS = [schema.Top, schema.ArmTable, LinkSpec, *c.STEPS.values()]
KEYS = st.sampled_from(sorted({key for struct in STRUCTS for key in keys_of(struct)} | {"a", "kp"}))
VALUES = st.recursive(
    st.floats() | st.integers(-3, 3) | st.booleans() | st.text(max_size=4) | st.dates() | st.just("up"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=4,
)


@SEEDED
@given(where=st.integers(0, 3), extra=st.dictionaries(KEYS, VALUES, min_size=1, max_size=2))
def test_any_table_loads_or_is_explained(tmp_path_factory, where, extra):
    top = {"arm": {"links": [{"length": 2}, 1]}, "steps": [{} if where == 3 else {"wait": 0}]}
    (top, top["arm"], top["arm"]["links"][0], top["steps"][0])[where].update(extra)
    path = tmp_path_factory.getbasetemp() / "generated.toml"
    path.write_text(tomli_w.dumps(top), encoding="utf-8")
    loads_or_explains(path)


@SEEDED
@given(at=st.integers(0, len(CLEAN)), cut=st.integers(0, 200), noise=st.binary(max_size=6))
def test_any_damaged_file_loads_or_is_explained(tmp_path_factory, at, cut, noise):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(SAVED["clean"][:at] + noise + SAVED["clean"][at + cut :])
    loads_or_explains(path)
