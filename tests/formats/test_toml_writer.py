import random
import tomllib

import pytest

from armsim.formats.toml.edits import changed
from armsim.formats.toml.rewriting import scene_text
from armsim.formats.toml.writer import toml_value
from armsim.resources import bundled_scenes

HEADED = """\
# top
Name = 'Mine'   # name

[arm]   # arm
start = [ 10,20 ]   # start

# before link 1
[[arm.links]]
length = 2.0   # length 1
pid = {kp=30, ki=9}   # gains

# before link 2
[[arm.links]]
Length = 1_0e-1   # length 2
[arm.links.pid]
kp = 5   # kp 2

# before step 1
[[steps]]
wait = 1   # wait

# before step 2
[[steps]]
joints = [0, 45]   # joints
# end
"""
LAYOUTS = {
    "headed": HEADED,
    "lengths": "# top\n[arm]\nlinks = [\n  2,   # upper\n  1,   # fore\n]\n\n# about control\n[control]\n"
    "profile = 'step'   # jumps",
    "dotted": "arm.links = [2, 1]   # links\n# middle\narm.start = [1, 2]   # start\n"
    "control.profile = 'step'   # jumps\n",
    "inline": "arm = { links = [2, 1] }   # arm\n"
    "steps = [\n  { wait = 1 },   # one\n  { wait = 2 },   # two\n]\n",
    "inline links": "[arm]\nlinks = [\n  { length = 2, mass = 1 },   # upper\n"
    "  { length = 1 },   # fore\n]\n",
    "out of order": "[[arm.links]]\nlength = 2   # upper\n[[steps]]\nwait = 1   # wait\n"
    "[[arm.links]]\nlength = 1   # fore\n[[steps]]\nwait = 2\n[arm]\npayload = 1   # load\n",
}


def says(text):
    def lower(value):
        if isinstance(value, dict):
            return {key.lower(): lower(item) for key, item in value.items()}
        return [lower(item) for item in value] if isinstance(value, list) else value

    return lower(tomllib.loads(text))


def comments(text):
    return [line.partition("#")[2].strip() for line in text.splitlines() if "#" in line]


def rewritten(text, changes):
    return scene_text(changed(says(text), changes), text)


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_with_no_change_the_text_is_the_same(text):
    assert rewritten(text, {}) == text


@pytest.mark.parametrize(
    ("keys", "value", "old", "new"),
    [
        (("arm", "links", 0, "length"), 2.5, "length = 2.0 ", "length = 2.5 "),
        (("arm", "links", 1, "length"), 3, "Length = 1_0e-1", "Length = 3"),
        (("arm", "links", 1, "pid", "kp"), 7, "kp = 5", "kp = 7"),
        (("name",), "Yours", "'Mine'", '"Yours"'),
        (("steps", 0, "wait"), 4, "wait = 1", "wait = 4"),
    ],
)
def test_a_changed_value_is_the_only_change(keys, value, old, new):
    assert rewritten(HEADED, {keys: value}) == HEADED.replace(old, new)


def test_a_new_key_goes_above_the_comment_on_the_next_table():
    text = rewritten(HEADED, {("arm", "links", 0, "mass"): 3})
    assert text == HEADED.replace("# gains\n", "# gains\nmass = 3\n")


def test_a_new_step_is_set_apart_at_the_end():
    steps = [*says(HEADED)["steps"], {"pen": "down"}]
    assert rewritten(HEADED, {("steps",): steps}) == HEADED + '\n[[steps]]\npen = "down"\n'


def test_a_removed_step_takes_only_its_own_comments():
    lost = set(comments(HEADED)) - set(comments(rewritten(HEADED, {("steps", 0): None})))
    assert lost <= {"wait", "before step 1"}


def random_edit(table, dice):
    """One of those that the window makes, none of which removes a line that was there."""
    joint, size = dice.randrange(len(table["arm"]["links"])), dice.randrange(1, 900) / 8
    link = table["arm"]["links"][joint]
    link = link if isinstance(link, dict) else {"length": link}
    return dice.choice(
        [
            {("arm", "links", joint): link | {"length": size}},
            {("arm", "links", joint): link | {"limits": [-size, size]}},
            {("arm", "links", joint): link | {"pid": {"kp": size, "ki": 0, "kd": 1}}},
            {("arm", "payload"): size},
            {("arm", "start"): [size, 0]},
            {("gravity",): size},
            {("control", "feedforward"): dice.choice(["none", "model"])},
            {("steps",): [*table.get("steps", []), {"move_to": [size, 1], "phi": "auto"}]},
        ]
    )


@pytest.mark.parametrize("name", [*LAYOUTS, "two-link", "mearm-kit", "lesson-1-sag"])
def test_edits_read_back_and_leave_every_comment_in_its_place(name):
    first = LAYOUTS.get(name) or bundled_scenes()[name].read_text(encoding="utf-8")
    for seed in range(8):
        dice, text = random.Random(seed), first
        for _ in range(3):
            table = says(text)
            for _ in range(dice.randint(1, 3)):
                table = changed(table, random_edit(table, dice))
            text = scene_text(table, text)
            assert says(text) == table
            assert sorted(comments(text)) == sorted(comments(first)), text


@pytest.mark.parametrize("text", ['"a" \\ b', "line\nbreak\t\x7f\0", "é 日本 🦾 \u200b", "# = ["])
def test_any_text_stays_text(text):
    assert tomllib.loads(f"say = {toml_value(text)}") == {"say": text}


def test_tables_with_headings_can_become_plain_lengths_again():
    text = rewritten(HEADED, {("arm", "links"): [2, {"length": 1, "mass": 3}]})
    assert "\nlinks = [2, { length = 1, mass = 3 }]\n" in text and "\n# before step 1\n[[steps]]" in text
