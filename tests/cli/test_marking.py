"""`check --code` and `starter`, on homework that is written in many ways."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from armsim import PlanarArm, load_arm
from armsim.analysis.marking import ik_is_wrong
from armsim.errors import CodeError
from armsim.usercode import loading
from armsim.usercode.functions import UserFunction

SCENES = Path(__file__).parents[1] / "scene"
HEAD = "from math import *\nimport numpy as np\n"
TWO = """
L1, L2 = 2, 1
def ik(x, y):
    c = (x*x + y*y - L1**2 - L2**2) / (2*L1*L2)
    if abs(c) > 1 + 1e-9: return None
    b = acos(max(-1, min(1, c)))
    a = atan2(y, x) - atan2(L2*sin(b), L1 + L2*cos(b))
    return a, b
"""
BOTH = """
def ik(x, y):
    r = np.hypot(x, y)
    if not 1 - 1e-9 <= r <= 3 + 1e-9: return []
    b = np.arccos(np.clip((r*r - 5) / 4, -1, 1)) * np.array([1, -1])
    return np.column_stack([np.angle(complex(x, y) / (2 + np.exp(1j*b))), b])
"""
THREE = TWO.replace("(x, y):", "(x, y, phi):\n    x, y = x - 0.5*cos(phi), y - 0.5*sin(phi)").replace(
    "return a, b", "return a, b, phi - a - b"
)
MEARM = (
    TWO.replace("2, 1", "0.08, 0.12")
    .replace("(x, y):", "(x, y, z):\n    yaw = atan2(y, x)\n    x, y = hypot(x, y), z - 0.055")
    .replace("b = acos", "b = -acos")
    .replace("return a, b", "return yaw, a, b")
)
ONE = "def ik(x, y):\n    return atan2(y, x) if isclose(hypot(x, y), 2) else None\n"
FK = "def fk(q):\n    a, b = q[0], q[0] + q[1]\n    return 2*cos(a) + cos(b), 2*sin(a) + sin(b)\n"
MEARM_FK = """
def fk(q):
    a, b = q[1], q[1] + q[2]
    r = 0.08*cos(a) + 0.12*cos(b)
    return r*cos(q[0]), r*sin(q[0]), 0.055 + 0.08*sin(a) + 0.12*sin(b)
"""
LIMITED = "arm.links = [{ length = 2, limits = [0, 180] }, { length = 1, limits = [-150, 150] }]"
MM = 'units = "mm"\narm.links = [{ length = 200 }, { length = 100 }]'
UNCLAMPED = TWO.replace("max(-1, min(1, c))", "c")
SLIPS = {
    "atan": "atan for atan2",
    "degrees": "degrees for radians",
    "length": "a wrong length",
    "absolute": "absolute angles",
    "elbow": "the elbow's sign",
    "acos": "acos just past 1",
    "reach": "a missing test of reach",
    "mm": "mm for metres",
}


@pytest.fixture
def check(armsim):
    def call(arm, code):
        Path("mine.py").write_text(HEAD + code, encoding="utf-8")
        if "=" in arm:
            return armsim("check s.toml --code mine.py", scene=f"format = 1\n{arm}")
        return armsim(f"check {arm} --code mine.py")

    return call


RIGHT = [
    ("2,1", TWO + FK),
    ("2,1", BOTH),
    ("2,1", TWO.replace("return a, b", "print(a); return [(a % tau, b - 2*tau), None]")),
    ("2,1", UNCLAMPED.replace(" + 1e-9", "")),  # the textbook's, which rounding may stop on the rim
    ("2,1", TWO.replace("atan2(L2*sin(b), L1 + L2*cos(b))", "atan(L2*sin(b) / (L1 + L2*cos(b)))")),
    ("1,1", TWO.replace("2, 1", "1, 1")),
    ("1,2", TWO.replace("2, 1", "1, 2")),
    (LIMITED, TWO),
    (LIMITED, BOTH),
    (MM, TWO.replace("2, 1", "0.2, 0.1")),
    ("2", ONE + "def fk(q): return 2*np.cos(q[0]), 2*np.sin(q[0]), q[0] + tau"),
    ("2,1,0.5", THREE),
    ("mearm", MEARM + MEARM_FK),
]


@pytest.mark.parametrize(("arm", "code"), RIGHT, ids=range(len(RIGHT)))
def test_right_code_passes_in_any_style(check, arm, code):
    status, out, err = check(arm, code)
    assert (status, err) == (0, ""), out
    assert "ik: right at all" in out and len(out.splitlines()) < 6


WRONG = [
    ("2,1", TWO.replace("atan2(y, x)", "atan(y / x)"), "atan"),
    ("2,1", TWO.replace("atan2(y, x)", "np.arctan(np.divide(y, x))").replace("None", "[]"), "atan"),
    ("2,1", TWO.replace("atan2(y, x)", "atan(y / x) + (pi if x < 0 else 0)"), "atan"),
    ("2,1", TWO.replace("acos(max(-1, min(1, c)))", "atan(sqrt(max(0, 1 - c*c)) / c)"), "atan"),
    ("2,1,0.5", THREE.replace("atan2(y, x)", "atan(y / x)"), "atan"),
    ("mearm", MEARM.replace("yaw = atan2(y, x)", "yaw = atan(y / x)"), "atan"),
    ("2", ONE.replace("atan2(y, x)", "atan(y / x)"), "atan"),
    ("2,1", TWO.replace("return a, b", "return degrees(a), degrees(b)"), "degrees"),
    ("2,1,0.5", THREE.replace("phi):", "phi):\n    phi = radians(phi)"), "degrees"),
    ("2,1", FK.replace("    a, b", "    q = np.radians(q)\n    a, b"), "degrees"),
    ("2,1", FK.replace("sin(b)", "sin(b), degrees(b)"), "degrees"),
    ("2,1", TWO.replace("2, 1", "2, 1.1"), "length"),
    ("2,1", TWO.replace("2, 1", "1, 2"), "length"),
    ("2,1,0.5", THREE.replace("0.5*", "0.4*"), "length"),
    ("mearm", MEARM.replace(" - 0.055", ""), "length"),
    ("2,1", FK.replace("2*", "3*"), "length"),
    ("2,1", TWO.replace("return a, b", "return a, a + b"), "absolute"),
    ("mearm", MEARM.replace("a, b\n", "a, a + b\n"), "absolute"),
    ("2,1", FK.replace("q[0] + q[1]", "q[1]"), "absolute"),
    ("mearm", MEARM_FK.replace("q[1] + q[2]", "q[2]"), "absolute"),
    ("2,1", TWO.replace("return a, b", "return [(a, b), (a, -b)]"), "elbow"),
    ("2,1,0.5", THREE.replace("x) - atan2", "x) + atan2"), "elbow"),
    ("mearm", MEARM.replace("x) - atan2", "x) + atan2"), "elbow"),
    ("2,1", UNCLAMPED, "acos"),
    ("2,1", BOTH.replace("np.clip((r*r - 5) / 4, -1, 1)", "(r*r - 5) / 4"), "acos"),
    ("2,1", UNCLAMPED.replace("abs(c) > 1 + 1e-9", "False"), "acos reach"),
    ("2,1", TWO.replace("abs(c) >", "c >"), "reach"),
    (MM, TWO.replace("2, 1", "200, 100"), "mm"),
    (MM, FK.replace("2*", "200*").replace("+ cos", "+ 100*cos").replace("+ sin", "+ 100*sin"), "mm"),
    ("2,1", TWO.replace("atan2(y, x)", "atan2(x, y)"), ""),
    ("2,1", TWO.replace("atan2(y, x)", "atan2(y, x) + (pi if x < 0 else 0)"), ""),
    ("2,1", TWO.replace("(2*L1*L2)", "(L1*L2)"), ""),
    ("2,1", TWO.replace("return a, b", "return a"), ""),
    ("2,1", FK.replace("+ sin", "- sin"), ""),
    ("2,1", "def fk(q): return 0, 0\ndef ik(x, y): return 0, 0", ""),
    ("2", "def ik(x, y): return None", ""),
    ("2,1,0.5", TWO, ""),
]


@pytest.mark.parametrize(("arm", "code", "slips"), WRONG, ids=range(len(WRONG)))
def test_a_slip_is_named_when_it_is_made_and_only_then(check, arm, code, slips):
    status, out, err = check(arm, code)
    assert (status, err) == (1, ""), out
    assert {name for name, words in SLIPS.items() if words in out} == set(slips.split()), out


def test_the_simplest_failure_comes_with_both_answers(check):
    out = check("2,1", TWO.replace("return a, b", "return (a, b) if x >= 0 else (0, 0)")).out
    assert "simplest  ik(-1, 1)" in out and "puts the tip at (3, 0) m" in out
    assert f", {math.degrees(math.acos((2 - 5) / 4)):.2f}°" in out
    assert set(re.findall(r"quadrant (\d)", out)) == {"2", "3"}
    assert "fit 1.1 m for link 2, which is 1 m" in check("2,1", TWO.replace("2, 1", "2, 1.1")).out


def test_an_error_is_shown_at_their_line(check):
    assert "mine.py, line 8: ik raised ValueError" in check("2,1", UNCLAMPED).out
    status, out, _ = check("2,1", "def control(state):\n    return [0, nan]")
    assert status == 1 and "mine.py, line 4: control returned" in out


def test_a_file_that_powershell_wrote_has_its_slips_named_too(armsim):
    Path("mine.py").write_text(HEAD + TWO.replace("atan2(y, x)", "atan(y / x)"), encoding="utf-16")
    assert SLIPS["atan"] in armsim("check 2,1 --code mine.py").out


def test_one_elbow_that_breaks_a_limit_gets_a_note(check):
    assert "no pose within the limits" in check(LIMITED, TWO).out
    assert "note" not in check(LIMITED, BOTH).out


def test_a_loop_that_never_ends_is_stopped_once(check, monkeypatch):
    monkeypatch.setattr(loading, "CALL_SECONDS", 0.05)
    status, out, _ = check("2,1", "def ik(x, y):\n    while True: x += 1\n" + FK)
    assert status == 1 and "took too long" in out and "fk: right" in out
    with pytest.raises(CodeError, match="too long"):
        ik_is_wrong(loading.load_code(Path("mine.py")).ik, PlanarArm([2, 1]), (2, 1))


@pytest.mark.parametrize(("sign", "arrives"), [("+", True), ("-", False)])
def test_a_controller_gets_a_trial(check, sign, arrives):
    law = (
        f"s.model.inverse_dynamics(s.joints, s.speeds, {sign}100 * (s.setpoints - s.joints) - 20 * s.speeds)"
    )
    status, out, _ = check("2,1", f"def control(s): return {law}")
    assert status == 0 and ("did not get there" not in out) == arrives


def test_the_shading_covers_just_the_half_where_atan_fails():
    scope = {}
    exec(HEAD + TWO.replace("atan2(y, x)", "atan(y / x)"), scope)
    ik, points = UserFunction(scope["ik"], "ik"), np.random.default_rng(1).uniform(-3, 3, (60, 2)).tolist()
    expected = [x < 0 and 1 < math.hypot(x, y) < 3 for x, y in points]
    assert [ik_is_wrong(ik, PlanarArm([2, 1]), tuple(point)) for point in points] == expected


def test_a_starter_loads_and_what_is_unfilled_is_left_out(armsim, check):
    text = armsim("starter 2,1").out
    assert "nothing is filled in yet" in check("2,1", text).out
    body = "return L1*cos(q[0]) + L2*cos(sum(q)), L1*sin(q[0]) + L2*sin(sum(q))"
    status, out, _ = check("2,1", text.replace("raise NotImplementedError", body, 1))
    assert status == 0 and "fk: right" in out and out.count("not written yet") == 2
    assert armsim("run two-link --code mine.py").status == 0


def tip_by_starter(scope, text, q):
    """By the rules in its comments alone."""
    turn = Rotation.from_rotvec
    if "DH" in scope:
        tip = np.zeros(3)
        for (a, alpha, d, theta), angle in list(zip(scope["DH"], q, strict=True))[::-1]:
            along, across = ([0, 0, angle + theta], [0, 0, d]), ([alpha, 0, 0], [a, 0, 0])
            for spin, shift in (across, along) if "standard" in text else (along, across):
                tip = turn(spin).apply(tip) + shift
        return tip
    tip, motions = np.array(scope["TIP"]), re.findall(r"# (turns|slides) by (.*)", text)
    for (axis, point), (kind, value) in list(zip(scope["JOINTS"], motions, strict=True))[::-1]:
        step = np.multiply(axis, eval(value, {"q": q}))
        tip = tip + step if kind == "slides" else turn(step).apply(tip - point) + point
    return tip


@pytest.mark.parametrize(
    "name",
    ["mearm", "mearm-kit", "scara", "six-joint"]
    + [str(SCENES / f"format-1{end}") for end in (".urdf", "-mounts.toml", "-chain.toml")],
    ids=lambda name: Path(name).name,
)
def test_a_starter_holds_all_that_the_fk_needs(armsim, name):
    text, scope, arm = armsim("starter", name).out, {}, load_arm(name)
    exec(text, scope)
    q = np.random.default_rng(2).uniform(-1, 1, arm.joint_count)
    assert tip_by_starter(scope, text, q) == pytest.approx(arm.tip(q), abs=1e-9)


def test_a_name_stays_in_its_comment(armsim):
    name = r"coding: x\nbroke = 1\rbroke = 2 \"\"\" {x} é\u2028"
    text, scope = armsim("starter s.toml", scene=f'format = 1\nname = "{name}"\n{LIMITED}').out, {}
    exec(text.encode("ascii"), scope)
    assert "broke" not in scope and scope["LIMITS"][0] == (0, math.pi)
