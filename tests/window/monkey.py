"""Random actions in the window. `python -m tests.window.monkey COUNT [SEED]` runs many."""

import os
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
import pygame

import armsim
from armsim.resources import bundled_scenes
from armsim.window.state.dialogs import FileDialog, Question
from tests.window.driver import Driver

URDF = Path(__file__).parents[1] / "scene" / "format-1-urdf.toml"
KEYS = [*"bcdefgjklmprtvxwnk[].", "space", "tab", "up", "down", "left", "right", "delete", "escape", "return"]
TEXTS = [
    "0",
    "1",
    "-1",
    "0.05",
    "30",
    "120",
    "1e9",
    "1e-9",
    "nan",
    "",
    "abc",
    "1, 2",
    "0, 0, 1, 1",
    "auto",
    'é"#',
]
# These leave the test's own folder, or reach for a serial port or another process.
AVOIDED = ("Connect", "Export", "Up", "Look again", "Auto-tune", "recent")


def check_that_it_reopens(window):
    document = window.bench.files.document
    Path("copy.toml").write_text(document.text(Path.cwd()), encoding="utf-8")
    reopened = armsim.load_scene("copy.toml")
    assert (reopened.specs, reopened.world) == (document.scene.specs, document.scene.world)
    assert [step.kind for step in reopened.steps] == [step.kind for step in document.scene.steps]


def act(window, chance):
    bench, widgets, (width, height) = window.bench, window.app.widgets, window.surface.get_size()

    def anywhere():
        return chance.randrange(width - 330), chance.randrange(42, height - 34)

    roll = chance.random()
    if isinstance(bench.ui.dialog, Question):
        window.press(chance.choice([*bench.ui.dialog.answers, "Cancel"]))
    elif isinstance(bench.ui.dialog, FileDialog):
        window.type(chance.choice(["mine", "other.toml", "", "no/such/file"])) if roll < 0.7 else window.key(
            "escape"
        )
    elif widgets.typing and roll < 0.9:
        window.type(
            chance.choice([*TEXTS, str(round(chance.uniform(-2, 100), 1)), widgets.typing.text + "1"])
        )
    elif roll < 0.5:
        hits = [hit for hit in widgets.hits if hit.rect and not hit.name.startswith(AVOIDED)]
        hits = [
            hit for hit in hits if hit.name not in ("1 link", "2 links", "3 links", "meArm") or roll < 0.03
        ]
        panel = [hit for hit in hits if hit.rect.x > width - 330 and hit.rect.y > 80]
        rect = chance.choice(panel if panel and chance.random() < 0.6 else hits).rect
        window.drag([(chance.randrange(rect.left, rect.right), rect.centery)])
    elif roll < 0.56 and bench.viewport.scene_view.props:
        view, prop = (
            chance.choice([v for v in bench.viewport.scene_view.views if v.camera.rect]),
            chance.choice(bench.viewport.scene_view.props),
        )
        spot = view.project(
            chance.choice([prop.shape.corners.mean(axis=0), *prop.shape.corners]), window.sim.joints
        )
        window.drag(
            [tuple(np.clip(spot, 50, 500).round().astype(int).tolist()), anywhere()][: chance.choice([1, 2])]
        )
    elif roll < 0.7:
        window.drag(
            [anywhere() for _ in range(chance.choice([1, 1, 3]))], chance.choice([1, 1, 1, 2, 3]), 0.02
        )
    elif roll < 0.86:
        window.key(chance.choice(KEYS), hold=0.04)
    elif roll < 0.9:
        window.key(chance.choice("zzyse=-"), mod=pygame.KMOD_CTRL)
    elif roll < 0.93:
        window.post(pygame.MOUSEWHEEL, y=chance.choice([-3, 3]))
    elif roll < 0.96:
        bench.ui.tab, bench.ui.advanced = chance.choice(["Build", "Steps"]), chance.random() < 0.5
    else:
        window.wait(1, frame=0.1)
    window.wait(0.05)
    window.draw()
    assert np.isfinite(window.sim.joints).all()


def run(scene, seed, count):
    chance = random.Random(seed)
    window = Driver(scene, chance.choice([(900, 600), (1280, 800)]))
    for done in range(1, count + 1):
        act(window, chance)
        if done % 20 == 0:
            check_that_it_reopens(window)


if __name__ == "__main__":
    total, first, scenes = (
        int(sys.argv[1]),
        int([*sys.argv, 0][2]),
        [*bundled_scenes(), URDF.resolve(), "2,1"],
    )
    for seed in range(first, first + total // 100):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            os.environ["XDG_STATE_HOME"] = folder
            scene = scenes[seed % len(scenes)]
            if isinstance(scene, Path):  # a copy, since the window may save over it
                for name in (scene.name, "format-1.urdf"):
                    Path(name).write_bytes((scene.parent / name).read_bytes())
                scene = scene.name
            print(seed, scene, flush=True)
            run(scene, seed, 100)
    print(f"{total} actions, with no crash, and every save reopened.")
