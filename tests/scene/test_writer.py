from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from armsim import load_scene
from armsim.formats.toml.writer import save_scene
from armsim.resources import bundled_scenes
from armsim.scene.commands import Say

FROZEN = sorted(Path(__file__).parent.glob("format-1*.toml"))
SETTINGS = [
    "name",
    "description",
    "unit",
    "gravity",
    "loop",
    "gripper",
    "payload",
    "feedforward",
    "profile",
    "anti_windup",
    "start",
]


def leaves(value):
    if isinstance(value, tuple | list | np.ndarray):
        return [leaf for part in value for leaf in leaves(part)]
    return [str(value) if isinstance(value, Path) else value]


def contents(scene):
    geometry = [(spec.length, spec.dh, spec.limits, spec.servo) for spec in scene.specs]
    steps = [(step.kind, *vars(step).values()) for step in scene.steps]
    return leaves([[getattr(scene, name) for name in SETTINGS], geometry, steps])


@pytest.mark.parametrize("source", [*bundled_scenes(), *FROZEN], ids=lambda source: Path(source).stem)
def test_a_scene_saved_elsewhere_loads_the_same(source, tmp_path):
    scene = load_scene(source)
    save_scene(scene, tmp_path / "copy.toml")
    copy = load_scene(tmp_path / "copy.toml")
    assert contents(copy) == [approx(v, rel=1e-9) if isinstance(v, float) else v for v in contents(scene)]
    # Defaults are written to six figures.
    assert leaves([copy.body.links, copy.gains]) == approx(leaves([scene.body.links, scene.gains]), rel=1e-5)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.text(min_size=1))
@example('"""\n[[steps]]\nwait = 1 # \\ é \'\r\n\xa0\x00\x7f')
@example("12")
def test_any_text_stays_text(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "text.toml"
    save_scene(replace(load_scene("1"), name=text, description=text, steps=(Say(text),)), path)
    copy = load_scene(path)
    assert (copy.name, copy.description, copy.steps) == (text, text, (Say(text),))
