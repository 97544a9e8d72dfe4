"""A scene's picture in Jupyter, and the files that a result saves."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from pytest import approx

import armsim as api
from armsim.simulation import film
from tests.export.test_pictures import link_extent

WAIT = "gravity = 0\narm.links = [{ length = 1, max_torque = 500, mass = 1 }]\nsteps = [{ wait = 0.6 }]"


@pytest.fixture
def raised(tmp_path, monkeypatch):
    """The scene only waits, and the controller stands the link upright."""
    monkeypatch.chdir(tmp_path)
    Path("s.toml").write_text(WAIT)
    return api.run("s.toml", controller=lambda state: 200 * (np.pi / 2 - state.joints) - 18 * state.speeds)


def test_a_scene_shows_its_picture():
    small, large = (Image.open(io.BytesIO(api.load_scene(n)._repr_png_())) for n in ("2,1", "pick-and-place"))
    assert small.format == "PNG" and len(small.getcolors(1 << 20)) > 50 and small.tobytes() != large.tobytes()


def test_pictures_show_what_the_users_controller_did_even_after_a_pickle(raised):
    result = pickle.loads(pickle.dumps(raised))  # a lambda cannot be pickled, so none is kept
    result.save("a.gif")
    result.save("a.png", picture=True)
    with Image.open("a.gif") as gif, Image.open("a.png") as png:
        assert gif.n_frames == 16
        width, height = link_extent(gif)
        assert width > 2 * height
        gif.seek(15)
        assert all(height > 2 * width for width, height in map(link_extent, (gif, png)))


def test_the_log_and_the_plot(raised):
    raised.save(Path("a.CSV"))
    raised.save("a.svg")
    assert np.loadtxt("a.CSV", delimiter=",", skiprows=1)[-1, :2] == approx([0.6, 90], abs=0.1)
    assert "Torque (N·m)" in Path("a.svg").read_text(encoding="utf-8")


def test_a_bad_name_writes_nothing(raised):
    for name, options in (
        ("a.mp4", {}),
        ("no/a.csv", {}),
        (3, {}),
        ("a.svg", {"picture": True}),
        ("a.gif", {"theme": "red"}),
    ):
        with pytest.raises(api.ArmsimError):
            raised.save(name, **options)
    assert [path.name for path in Path().iterdir()] == ["s.toml"]


def test_a_long_run_is_thinned_and_keeps_its_motion(monkeypatch):
    monkeypatch.setattr(film, "MOST_ROWS", 100)
    result = api.run("pick-and-place", rate=25)
    kept = result._film
    assert sum(len(shot.rows) for shot in kept._shots) <= 100 + 2 * len(kept._shots)
    poses = [frame.joints for frame in kept.frames(40, lambda samples: None)]
    assert np.array(poses[: len(result.joints)]) == approx(result.joints, abs=0.1)
