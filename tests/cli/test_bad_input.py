import os
import re
import sys
from pathlib import Path

import pytest
import tomli_w
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from armsim.errors import install_hint

ARM, LINK = "[arm]\nlinks = [2, 1]\n", "[[arm.links]]\nlength = 1\n"
STEP = ARM + "[[steps]]\nwait = 0\n[[steps]]\n"
SCENES = [
    (ARM + "strat = [0, 0]", 'line 3: "strat"', 'Did you mean "start"?'),
    (ARM + "[[step]]\nwait = 1", 'line 3: "step"', 'Did you mean "steps"?'),
    (ARM + "gravity = 0", "line 3", "at the top of the file"),
    (LINK + "pid = { kp = 1, kdd = 2 }", "line 3, link 1", 'Did you mean "kd"?'),
    (STEP + "moveto = [1, 1]", "line 6, step 2", 'Did you mean "move_to"?'),
    (
        STEP + "move_to = [1, 1]\nspeed = 1",
        "line 7, step 2",
        "line_to, through, arc_to, circle, follow or draw",
    ),
    (STEP + "move_to = [1, 1]\nwait = 1", "step 2", "move_to and wait", "Put a [[steps]] line"),
    (STEP + "move_to = [1, 1, 1]", "step 2", "[1, 1, 1]", "give [x, y]"),
    (STEP + "joints = [10]", "step 2", "[10]", "one angle for each joint"),
    (STEP + "move_to = [1, 1]\nelbow = 'upp'", '"upp"', '"down" or "up"'),
    (STEP + "move_to = [1, 1]\nphi = 5", "phi is 5", "Remove it"),
    (STEP + "torques = [0, 0]", "step 2", '"duration" is missing'),
    (STEP + "follow = 'gone.csv'", "step 2", '"gone.csv"', "from the scene's folder"),
    (STEP + "wait = 0,5", "line 6", "decimal point"),
    *(
        (f"{LINK}{LINK}{key} = {value}", "line 5, link 2", f"{key} is {value},", "above 0")
        for key in ("mass", "max_torque")
        for value in ("0", "-1", "nan", "inf")
    ),
    *(
        (f"[arm]\nlinks = [1, {value}]", "line 2, link 2", f"is {value},")
        for value in ("0", "-1", "nan", "inf")
    ),
    (LINK + "limits = [90, -90]", "line 3, link 1", "[90, -90]", "Write [-90, 90]"),
    ("[arm]\nstart = [100]\n" + LINK + "limits = [-90, 90]", "line 2", "100°", "Change start"),
    (f"[arm]\nlinks = {[1] * 13}", "line 2", "has 13", "Remove some"),
    ("format = 2\nnew_key = 1\n" + ARM, "line 1", "format 2", "Upgrade"),
    ("# only a comment", '"arm" is missing', "Add [arm]"),
    (" \n", "empty"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary", "plain text"),
    ("#" * 1_000_001, "limit of 1 MB"),
    (ARM + "[[steps]]\nwait = 0\n" * 10_001, "10,001 steps", "limit of 10,000"),
    (STEP + "wait = 1e9", "step 2", "limit of 3600 s"),
    (STEP + "line_to = [1, 1]\nspeed = 1e-9", "step 2", "limit of 3600 s", "raise its speeds"),
    (LINK + "max_speed = 1e-9\n[[steps]]\njoints = [90]", "step 1", "limit of 3600 s"),
]


@pytest.mark.parametrize("case", SCENES, ids=lambda case: case[1])
def test_a_bad_scene_gets_one_message(armsim, case):
    scene, *words = case
    for command in ("check", "run"):
        armsim(f"{command} s.toml", scene=scene).assert_refused("s.toml", *words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run pick-and-plaec", 'Did you mean "pick-and-place"?'),
        ("pick-and-plaec", 'Did you mean "pick-and-place"?'),
        ("scenes meamr", 'Did you mean "mearm"?'),
        ("rnu two-link", 'Did you mean "run"?'),
        ("run gone.toml", "gone.toml: there is no such file"),
        ("run two-link.toml", "For the bundled scene, write two-link."),
        ("run .", "folder"),
        ("run", "ARM"),
        ("run 2,1 --jsn", 'Did you mean "--json"?'),
        ("two-link --png a.png", "armsim run ARM --png"),
        ("run 2,1 --rate 0", "0 Hz"),
        ("fk 2,1 30", "2 angles, not 1 (30). Give one for each joint."),
        ("fk -2,1 0 0", "length is -2,"),
        ("fk 2,1 0 nan", '"nan"'),
        ("fk 2,1 --servo 0 0", "no servos"),
        ("ik mearm 1 2", "Give X Y Z."),
        ("ik 2,1,1 1 1 30", "--phi 30"),
        ("ik 2,1 1 1 --phi 30", "three links"),
        ("run 2,1 --plot a.jpg", ".png, .svg or .pdf"),
        ("run 2,1 --csv a --png a", "already reads or writes"),
    ],
)
def test_a_bad_command_line_gets_one_message(armsim, line, words):
    armsim(line).assert_refused(words)


@pytest.mark.parametrize("option", ["--csv", "--png", "--gif", "--plot", "--servo-csv"])
@pytest.mark.parametrize("name", ["gone/a.png", ".", "s.toml", "s.toml/a.png", "a" * 300])
def test_an_unwritable_output_is_found_before_the_run(armsim, monkeypatch, option, name):
    monkeypatch.setattr("armsim.export.results.play", lambda *_: pytest.fail("the run began"))
    armsim("run s.toml", option, name, scene=ARM).assert_refused(
        os.path.normpath(name), "Choose another name"
    )
    assert os.listdir() == ["s.toml"]  # noqa: PTH208


def test_a_plot_without_matplotlib_says_how_to_install_it(armsim, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    armsim("run 2,1 --plot a.png").assert_refused(install_hint("matplotlib"))


SIZES, AMOUNTS = st.sampled_from([1e-9, 1, 1e9]), st.sampled_from([0, 1e-9, 1, 1e12])
OPTIONS = {
    **dict.fromkeys(("mass", "max_speed", "max_torque"), SIZES),
    **dict.fromkeys(("damping", "rotor_inertia"), AMOUNTS),
    "limits": st.sampled_from([[0, 0], [30, 30], [-1e5, 1e5]]),
    "pid": st.fixed_dictionaries(dict.fromkeys(("kp", "ki", "kd"), AMOUNTS)),
}


@st.composite
def extreme_scenes(draw):
    lengths = draw(st.lists(st.sampled_from([1e-4, 1, 1e3]), min_size=1, max_size=3))
    links = [{"length": length} for length in lengths]
    turntable = len(links) == 3 and draw(st.booleans())
    if turntable:
        links = [{"dh": {"alpha": 90}}, *({"dh": {"a": length}} for length in lengths[1:])]
    for key in draw(st.lists(st.sampled_from(sorted(OPTIONS)), max_size=3)):
        draw(st.sampled_from(links))[key] = draw(OPTIONS[key])
    point = [draw(st.sampled_from([0, lengths[-1], -1e9])) for _ in range(2 + turntable)]
    steps = [
        {"wait": 0},
        {"move_to": point, "watch": 0.05},
        {"payload": draw(AMOUNTS)},
        {"push": point, "duration": 0.02},
        {"torques": [draw(SIZES)] * len(links), "duration": 0.02},
    ]
    control = {"profile": draw(st.sampled_from(["smooth", "step"]))}
    return {"arm": {"links": links}, "control": control, "steps": draw(st.permutations(steps))}


@settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(extreme_scenes())
def test_an_extreme_scene_runs_with_no_nan_or_is_refused(armsim, scene):
    checked = armsim("check s.toml", scene=tomli_w.dumps(scene))
    if checked.status == 2:
        checked.assert_refused("s.toml")
        return
    played = armsim("run s.toml --json --csv log.csv")
    assert len(played.json["steps"]) == 5
    assert not re.search(r"\b(nan|inf)\b", checked.out + played.out + Path("log.csv").read_text())
