"""Exports that fail, or are stopped."""

import time
from pathlib import Path

from armsim import load_scene
from armsim.export import results
from armsim.export.worker import Export
from armsim.usercode.loading import UserCode


def test_an_output_that_is_lost_during_the_run_does_not_cost_the_others(armsim, monkeypatch):
    def play(*arguments, play=results.play):
        Path("gone").rmdir()
        return play(*arguments)

    monkeypatch.setattr(results, "play", play)
    Path("gone").mkdir()
    scene = "arm.links = [{ length = 0.1, servo = {} }]\nsteps = [{ wait = 0.1 }]"
    line = "run s.toml --csv gone/a.csv --gif gone/a.gif --png a.png --servo-csv servos.csv"
    armsim(line, scene=scene).assert_refused("a.csv: cannot be written", "a.gif: cannot be written")
    assert sorted(path.name for path in Path().iterdir()) == ["a.png", "s.toml", "servos.csv"]


def test_a_stopped_export_leaves_no_file(tmp_path):
    (tmp_path / "s.toml").write_text("arm.links = [1]\nsteps = [{ wait = 30 }]")
    scene, outputs = load_scene(tmp_path / "s.toml"), results.Outputs(gif=tmp_path / "a.gif")
    export = Export(scene, outputs, "dark", UserCode())
    while not export.has_ended:
        if export.doing == "Animating" and any(tmp_path.glob(".a.*.part.gif")):
            export.stop()
            break
        time.sleep(0.01)
    while not export.has_ended:
        time.sleep(0.01)
    assert export.warnings == ["The export was stopped, and a.gif was not written."]
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]
