"""Reading URDF. Expected poses and inertias are worked out by hand, or by Pinocchio."""

import random
import sys
from math import cos, pi, sin

import numpy as np
import pytest

from armsim.errors import SceneError
from armsim.formats.urdf.reader import read_robot
from armsim.kinematics.chain import GROUND, joint_frames, tip_frame
from armsim.scene.robot import Ratings

LIMIT = '<limit lower="-1" upper="2" effort="5" velocity="3"/>'
BOX = '<visual><geometry><box size=".01 .02 .03"/></geometry></visual>'


def inertial(mass=1.0, xyz="0 0 0", rpy="0 0 0", xx=1e-3, yy=2e-3, zz=2.5e-3, xy=0.0):
    return (
        f'<inertial><origin xyz="{xyz}" rpy="{rpy}"/><mass value="{mass}"/>'
        f'<inertia ixx="{xx}" iyy="{yy}" izz="{zz}" ixy="{xy}" ixz="0" iyz="0"/></inertial>'
    )


def part(name, parent, kind="revolute", xyz="1 0 0", rpy="0 0 0", axis="0 0 1", joint=LIMIT, link=None):
    """A link on one line, and on the next its joint, which has the same name in capitals."""
    return (
        f'<link name="{name}">{inertial() if link is None else link}</link>\n'
        f'<joint name="{name.upper()}" type="{kind}"><parent link="{parent}"/><child link="{name}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{joint}</joint>\n'
    )


def mimic(leader, multiplier=1, offset=0):
    return f'{LIMIT}<mimic joint="{leader}" multiplier="{multiplier}" offset="{offset}"/>'


def robot(*parts):
    return f'<robot name="arm">\n<link name="base"/>\n{"".join(parts)}</robot>\n'


def mesh(filename, tag="visual"):
    return f'<{tag}><geometry><mesh filename="{filename}"/></geometry></{tag}>'


ARM = part("a", "base", xyz="0 0 0") + part("b", "a")


@pytest.fixture
def read(tmp_path):
    def read(text, name="arm.urdf", **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_robot(path, **options)

    return read


def pose(arm, q):
    return np.reshape(tip_frame(arm.chain, joint_frames(arm.chain, q)).flat(), (4, 4))


def names(arm):
    return [arm.chain.joints[index].name for index in arm.chain.driven]


def noted(arm, words):
    return sum(words in note for note in arm.notes) == 1


def test_poses_and_bodies_agree_with_pinocchio(read):
    pin = pytest.importorskip("pinocchio")
    skew = {"rpy": ".3 -.7 1.1", "link": inertial(0.7, ".1 .2 -.1", "1 2 3", xy=2e-4)}
    text = robot(
        part("plinth", "base", "fixed", axis="0 0 0", **skew),
        part("a", "plinth", axis="0 3 4", **skew),
        part("bracket", "a", "fixed", xyz=".1 .2 .3", **skew),
        part("b", "bracket", "prismatic", axis="-1 0 0", **skew),
        part("tool0", "b", "fixed", **skew),
    )
    arm, model = read(text), pin.buildModelFromXML(text)
    data = model.createData()
    pin.framesForwardKinematics(model, data, np.array([0.4, -0.2]))
    assert pose(arm, [0.4, -0.2]) == pytest.approx(data.oMf[model.getFrameId("tool0")].homogeneous, abs=1e-12)
    for body, expected in zip(arm.bodies, model.inertias.tolist()[1:], strict=True):
        assert (body.mass, *body.centre) == pytest.approx((expected.mass, *expected.lever))
        assert np.array(body.about_centre) == pytest.approx(expected.inertia)


@pytest.mark.parametrize(
    ("end", "tip"),
    [
        ("", "b"),
        (part("weight", "b", "fixed"), "weight"),
        (part("camera", "b", "fixed"), "b"),
        (
            part("ee_link", "b", "fixed") + part("flange", "b", "fixed") + part("tool0", "flange", "fixed"),
            "tool0",
        ),
        (part("gripper", "b"), "b"),
        (part("jaw", "b") + part("grasp_frame", "b", "fixed"), "grasp_frame"),
        (part("hand", "b", "fixed") + part("finger1", "hand") + part("fingertip", "finger1"), "hand"),
        (part("c", "b", "prismatic") + part("d", "b", "prismatic", joint=mimic("C", -1)), "b"),
    ],
)
def test_the_arm_ends_at_the_tool_and_not_in_a_finger(read, end, tip):
    arm = read(robot(ARM, end))
    assert (arm.tip_name, names(arm)) == (tip, ["A", "B"])
    assert noted(arm, f'The tip is the link "{tip}".')


def test_a_joint_that_turns_the_gripper_is_part_of_the_arm(read):
    assert (
        names(read(robot(ARM, part("gripper_base", "b"), part("claw", "gripper_base"))))[-1] == "GRIPPER_BASE"
    )
    assert names(read(robot(ARM, part("gripper_roll", "b"))))[-1] == "GRIPPER_ROLL"


def test_a_tip_can_be_chosen(read):
    arm = read(robot(ARM, part("jaw", "b")), tip="jaw")
    assert (names(arm), arm.notes) == (["A", "B", "JAW"], ())
    for tip, problem in (("nose", "no link"), ("base", "no joint moves")):
        with pytest.raises(SceneError, match=f"{problem}.*Choose the tip from: a, b"):
            read(robot(ARM), tip=tip)


def test_a_side_branch_is_held_at_its_nearest_limit_and_its_mass_counts(read):
    slide = '<limit lower="0.5" upper="1"/>'
    arm = read(robot(ARM, part("c", "b"), part("lamp", "a", "prismatic", joint=slide, link=inertial(3))))
    assert (arm.bodies[0].mass, *arm.bodies[0].centre) == pytest.approx((4, 0.75, 0, 0.375))
    assert noted(arm, "held still: LAMP")


def test_mimics_of_mimics_follow_and_ignore_their_own_limits(read):
    levelled = part("c", "b", joint=mimic("A", -2, 0.1)) + part("d", "c", joint=mimic("C", 3, 0.5))
    arm = read(robot(ARM, levelled, part("tool", "d", "fixed")))
    angles = np.cumsum([1.0, 0.3, -1.9, -5.2])
    assert names(arm) == ["A", "B"]
    assert pose(arm, [1.0, 0.3])[:2, 3] == pytest.approx([sum(map(cos, angles)), sum(map(sin, angles))])


def test_a_crank_beside_the_arm_drives_the_joint_that_mimics_it(read):
    arm = read(robot(ARM, part("crank", "a"), part("c", "b", joint=mimic("CRANK")), part("d", "c")))
    assert (sorted(names(arm)), arm.tip_name) == (["A", "B", "CRANK", "D"], "d")


@pytest.mark.parametrize(
    ("kind", "joint", "expected", "note"),
    [
        ("revolute", LIMIT + '<dynamics damping=".1" friction="0"/>', Ratings((-1, 2), 3, 5, 0.1, 0), ""),
        ("continuous", LIMIT, Ratings(None, 3, 5), ""),
        ("revolute", '<limit lower="1" upper="-1" effort="0" velocity="0"/>', Ratings((-1, 1)), "swapped"),
        ("revolute", '<limit lower="-90" upper="90" effort="0"/>', Ratings((-90, 90)), "degrees"),
        (
            "revolute",
            '<limit lower="-1e16" upper="1e16" effort="inf" velocity="-1"/>',
            Ratings(),
            "no limits",
        ),
        ("revolute", '<limit lower="0" upper="0"/>', Ratings(), "no limits"),
        ("prismatic", "", Ratings(), "no limits"),
    ],
)
def test_ratings(read, kind, joint, expected, note):
    arm = read(robot(part("a", "base", kind, joint=joint)), tip="a")
    assert arm.ratings == (expected,)
    assert noted(arm, note) if note else not arm.notes


def test_missing_and_doubtful_masses_are_noted(read):
    links = ["", inertial(0, xx=0, yy=0, zz=0), inertial(0.001, xx=1, yy=1, zz=1), inertial(xy=0.1)]
    arm = read(robot(*(part(f"l{i + 1}", f"l{i}", link=link) for i, link in enumerate(links))), tip="l4")
    assert [body and body.mass for body in arm.bodies] == [None, 0, 0.001, 1]
    assert noted(arm, "no mass for the link on L1,") and noted(arm, "l3 is implausibly large")
    assert noted(arm, "l4 is impossible") and arm.bodies[3].tensor[0][1] == 0


def test_an_untidy_file_opens(read):
    text = (
        '\n <!-- a -- b ${c} -->\n<?xml version="1.0" encoding="latin-1"?>\n<robot><xacro:property name="w"/>'
        f'{part("body", "world", "floating")}{part("é", "body")}<link name="loose"/><gazebo><a:b/></gazebo>'
        '<transmission><joint name="É"/></transmission><ros2_control><joint name="x"/></ros2_control></robot>'
    )
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        arm = read(text.encode(encoding))
        assert (arm.name, names(arm), arm.chain.joints[0].parent) == ("arm", ["É"], GROUND)
        assert noted(arm, "floating base") and noted(arm, "left out: loose")


@pytest.mark.parametrize(("side", "closed", "opened"), [(0.05, -0.04, 0), (-0.05, 0, -0.04)])
def test_fingers_close_towards_each_other(read, side, closed, opened):
    slide = {"kind": "prismatic", "axis": "0 1 0", "link": BOX}
    left = part("left", "b", xyz=f"1 {side} 0", joint='<limit lower="-0.04" upper="0"/>', **slide)
    right = part("right", "b", xyz=f"1 {-side} 0", joint=mimic("LEFT", -1), **slide)
    first, second, pad = read(robot(ARM, left, right, part("pad", "right", "fixed", link=BOX))).visuals
    assert [(f.closed, f.open) for f in first.fingers + second.fingers] == [
        (closed, opened),
        (-closed, -opened),
    ]
    assert (first.joint, first.fingers[0].origin.translation) == (1, (1, side, 0))
    assert (pad.fingers, pad.origin.translation) == (second.fingers, (1, 0, 0))


def test_a_lone_jaw_closes_towards_the_tool(read):
    limit = f'<limit lower="0" upper="{pi / 2}"/>'
    jaw = part(
        "jaw",
        "b",
        xyz=".9 .01 0",
        rpy=f"0 0 {pi / 2}",
        axis="0 0 -1",
        joint=limit,
        link=inertial(xyz=".1 0 0") + BOX,
    )
    [finger] = read(robot(ARM, jaw, part("tcp", "b", "fixed"))).visuals[0].fingers
    assert (finger.closed, finger.open) == (pi / 2, 0)


def test_fingers_of_unknown_shape_close_by_turning_inwards(read):
    left = part("left", "b", xyz="1 .1 0", axis="0 0 -1", link=BOX)
    right = part("right", "b", xyz="1 -.1 0", joint=mimic("LEFT"), link="")
    [finger] = read(robot(ARM, left, right)).visuals[0].fingers
    assert (finger.closed, finger.open) == (2, -1)


def test_shapes_and_colours(read):
    shapes = (
        '<visual><origin xyz="0 0 1"/><geometry><cylinder radius="1" length="2"/></geometry>'
        '<material name="red"/></visual><visual><geometry><sphere radius="3"/></geometry></visual>'
    )
    red = '<material name="red"><color rgba="1 0 0.2 1"/></material>'
    rod, ball = read(robot(ARM, part("c", "b", "fixed", link=shapes), red)).visuals
    assert (rod.joint, rod.origin.translation, rod.size, rod.colour) == (
        1,
        (1, 0, 1),
        (1, 1, 2),
        (255, 0, 51),
    )
    assert (ball.shape, ball.size, ball.colour) == ("sphere", (3, 3, 3), None)


@pytest.mark.parametrize(
    "name",
    [
        "../meshes/visual/my arm.stl",
        "package://kit/meshes/visual/my%20arm.stl",
        "package://renamed/meshes/visual/my arm.stl",
        "file:///home/someone/kit/meshes/visual/my arm.stl",
        "file://$(find kit)/meshes/visual/my arm.stl",
        r"C:\Users\someone\Visual\MY ARM.STL",
    ],
)
def test_meshes_are_found_near_the_file(read, tmp_path, name):
    for folder in ("collision", "visual"):
        (tmp_path / "kit/meshes" / folder).mkdir(parents=True)
        (tmp_path / "kit/meshes" / folder / "my arm.stl").touch()
    arm = read(robot(part("a", "base", link=mesh(name))), "kit/urdf/arm.urdf")
    assert arm.visuals[0].file.samefile(tmp_path / "kit/meshes/visual/my arm.stl")
    assert arm.files == (tmp_path / "kit/urdf/arm.urdf", arm.visuals[0].file)


def test_missing_meshes_are_noted_and_collision_shapes_stand_in(read, tmp_path):
    (tmp_path / "folder.stl").mkdir()
    (tmp_path / "hull.stl").touch()
    arm = read(
        robot(part("a", "base", link=mesh("folder.stl") + mesh("a.glb") + mesh("hull.stl", "collision")))
    )
    assert [visual.file.name for visual in arm.visuals] == ["hull.stl"]
    assert noted(arm, "not found near the file: folder.stl") and noted(arm, "COLLADA: a.glb")


BOMB = '<!DOCTYPE r [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><robot name="&b;"/>'
REFUSED = {
    "line 4: .*axis of zero": robot(part("a", "base", axis="0 0 0")),
    "line 4: .*3 numbers": robot(part("a", "base", xyz="0 nan 0")),
    "line 4: .*cannot be read": robot(part("a", "base", xyz="0,5 0 0")),
    "line 4: .*beyond": robot(part("a", "base", xyz="1e300 0 0")),
    "line 3: .*mass.*negative": robot(part("a", "base", link=inertial(-1))),
    'line 4: .*Did you mean "revolute"': robot(part("a", "base", "revolut")),
    "line 8: .*closes a loop": robot(ARM, part("base", "b").replace('name="base"', 'name="other"')),
    "line 4: .*closes a loop": robot(part("a", "a")),
    "line 7: two links": robot(ARM, part("b", "a")),
    "mimics itself": robot(part("a", "base", joint=mimic("B")), part("b", "a", joint=mimic("A"))),
    "line 8: .*planar, and lies inside": robot(ARM, part("c", "b", "planar"), part("d", "c")),
    "13 joints drive.*--tip": robot(*(part(f"l{i + 1}", f"l{i}") for i in range(13))),
    "no joint moves": robot(part("a", "base", "fixed")),
    "line 1: XML entities": BOMB,
    "line 4: this is not valid XML": robot(ARM)[:300],
    "<sdf>, not a URDF": "<sdf/>",
    "limit of 50 levels": "<robot>" * 99,
    "limit of 500 links": robot(*(f'<link name="{i}"/>' for i in range(501))),
    "limit of 5 MB": " " * 5_000_001,
}


@pytest.mark.parametrize("problem", REFUSED)
def test_refusals(read, problem):
    with pytest.raises(SceneError, match=f"arm.urdf.*{problem}"):
        read(REFUSED[problem])


XACRO = (
    '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:include filename="sizes.xacro"/>'
    f'<link name="base"/>{part("a", "base", xyz="${2 * reach} 0 0")}</robot>'
)


@pytest.mark.parametrize(
    ("text", "name"), [(XACRO, "arm.urdf"), (robot(ARM), "arm.xacro"), (robot(part("a", "${x}")), "arm.urdf")]
)
def test_xacro_is_refused_unless_asked_for(read, monkeypatch, text, name):
    monkeypatch.setitem(sys.modules, "xacrodoc", None)
    with pytest.raises(SceneError, match="add --xacro"):
        read(text, name)
    with pytest.raises(SceneError, match=r"install .*xacrodoc$"):
        read(text, name, xacro=True)


@pytest.mark.parametrize("folder", ["", "$(find kit)/"])
def test_xacro_expands_when_asked(read, tmp_path, folder):
    pytest.importorskip("xacrodoc")
    text = XACRO.replace("sizes", f"{folder}sizes")
    with pytest.raises(SceneError, match=r"cannot expand it.*sizes\.xacro"):
        read(text, "kit/arm.xacro", xacro=True)
    (tmp_path / "kit/sizes.xacro").write_text(
        '<robot xmlns:xacro="http://www.ros.org/wiki/xacro">'
        '<xacro:property name="reach" value="0.25"/></robot>'
    )
    arm = read(text, "kit/arm.xacro", xacro=True)
    assert pose(arm, [0])[0, 3] == 0.5
    assert [file.name for file in arm.files] == ["arm.xacro", "sizes.xacro"]


def test_a_damaged_file_gives_a_sound_arm_or_a_refusal(read):
    hand = part("finger", "c", link=BOX) + part("other", "c", joint=mimic("FINGER", -1), link=mesh("a.stl"))
    words = robot(ARM, part("c", "b", joint=mimic("A")), hand).split('"')
    values = [
        "",
        "0",
        "-1",
        "1e-320",
        "1e6",
        "inf",
        "nan",
        "0 0 0",
        "1e6 1e6 1e6",
        "fixed",
        "floating",
        "<",
        "&#10;",
    ]
    rng, opened = random.Random(1), 0
    for _ in range(600):
        damaged = list(words)
        for _ in range(rng.randint(1, 3)):
            damaged[rng.randrange(1, len(words), 2)] = rng.choice(rng.choice([values, words[1::2]]))
        lines = '"'.join(damaged).splitlines()
        try:
            arm = read("\n".join(line for line in lines if rng.random() > 0.03))
        except SceneError as error:
            assert "\n" not in str(error)
            continue
        opened += 1
        assert np.isfinite(pose(arm, [0.3] * len(arm.ratings))).all()
        assert all(body.mass >= 0 and np.isfinite(body.tensor).all() for body in arm.bodies if body)
    assert 50 < opened < 550
