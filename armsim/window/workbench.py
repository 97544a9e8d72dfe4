"""The state of the window, and what the keys and buttons do to it."""

import os
import time
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from armsim.errors import ArmsimError
from armsim.formats.toml.named_files import name_of
from armsim.formats.toml.places import Keys
from armsim.kinematics.ik.targets import OTHER_ELBOW
from armsim.render.gripper import has_gripper
from armsim.render.scene_view import SceneView, Shown
from armsim.render.theme import load_theme
from armsim.scene import commands as c
from armsim.window.arranging import Arranger
from armsim.window.calibrating import Calibrator
from armsim.window.document import Document
from armsim.window.exporting import Exporter
from armsim.window.filing import Filing
from armsim.window.logfile import LogFile
from armsim.window.projector import Projector
from armsim.window.questions import Dialog, Naming
from armsim.window.recent import recent_files, remember
from armsim.window.rig import Rig
from armsim.window.session import Session
from armsim.window.teaching import Teacher
from armsim.window.tuner import Tuner

ARMS = ("one-link", "two-link", "three-link", "mearm")
_STEP_FILES = {".svg": "draw", ".csv": "follow", ".tsv": "follow", ".txt": "follow"}


class Workbench:
    def __init__(self, document: Document, theme: str = "dark", log: LogFile | None = None) -> None:
        self.session, self._log = Session(document.scene, log), log
        self.filing = Filing(
            document, self._opened, self.reset, partial(setattr, self, "dialog"), self.session.tell
        )
        self.theme, self.shown = load_theme(theme), Shown()
        self.tab, self.plots, self.joint, self.jogs_tip = "Joints", False, 0, False
        self.dialog: Dialog = None
        self.running, self.wants_screenshot = True, False
        self.rig, self.projector = Rig(self.session), Projector()
        self.exporter = Exporter(
            self.filing, self.session, partial(setattr, self, "dialog"), lambda: self.theme.name
        )
        self.step: int | None = None  # that is selected in Steps
        self.building, self.all_keys = "Arm", False  # which half of Build is open, and how much of it
        self._opened()

    @property
    def document(self) -> Document:
        return self.filing.document

    def _opened(self) -> None:
        scene, session = self.document.scene, self.session
        reloaded = scene.path is not None and scene.path == session.scene.path
        is_new = session.scene is scene or not reloaded
        if session.scene is not scene:
            session.load(scene)
        if not reloaded:
            self.rig.disconnect(why=", because this is another arm")
            self.rig.problem = ""
        self.calibrator = Calibrator(self.document, session)
        self.document.on_change = self._edited
        self.teacher, session.paused = Teacher(self.document, session), False
        self._rebuilt()
        if scene.notes:
            session.tell(" ".join(scene.notes))
        self.arranger, self.step = Arranger(self.document, self.shown), None
        self.typed_lengths: dict[object, float] = {}  # which the sliders in Build then centre on
        if self.document.path:
            remember(self.document.path)
        if scene.lesson and (shows := scene.lesson.shows) and is_new:
            self.tab = {"gains": "Tune", "maths": "Maths"}.get(shows, "Joints")
            self.plots, self.shown.working, self.shown.joint_map = (
                shows == s for s in ("gains", "maths", "map")
            )

    def _edited(self) -> None:
        before, scene = self.session.scene, self.document.scene
        self.session.revise(scene)
        if scene.arm is not before.arm or scene.radii != before.radii:
            self._rebuilt(self.scene_view)
        self.scene_view.has_gripper = has_gripper(scene)

    def _rebuilt(self, before: SceneView | None = None) -> None:
        scene = self.session.scene
        self.scene_view, self.joint = SceneView(scene, before), min(self.joint, scene.arm.joint_count - 1)
        self.tuner = Tuner(self.document, self.session)
        if self._log:
            self._log.use(scene.arm)

    @property
    def edits_world(self) -> bool:
        return self.tab == "Build" and self.building == "World"

    def toggle_world(self) -> None:
        self.tab, self.building = ("Joints", "Arm") if self.edits_world else ("Build", "World")

    def enlarge(self, plot: int) -> None:
        projector = self.projector
        projector.enlarged, self.plots = plot if projector.enlarged is None or not self.plots else None, True

    def next_lesson(self) -> None:
        scene = self.session.scene
        if not scene.lesson or not (name := scene.lesson.next):
            self.session.tell("No lesson follows this scene. O shows them all.")
            return
        beside = self.document.context.folder / name
        self.filing.open(Document.open(beside if name.lower().endswith(".toml") else name))

    def ask_to_open(self, problem: str = "", folder: Path | None = None) -> None:
        def use(path: Path) -> None:
            try:
                self.open_file(path)
            except ArmsimError as error:
                self.ask_to_open(str(error), path.parent if os.path.isdir(path.parent) else None)  # noqa: PTH112

        suffixes = (".toml", ".urdf", *_STEP_FILES)
        self.dialog = Naming(
            "Open", "", use, suffixes, problem, "Open", folder or self.filing.folder, recent_files()
        )

    def choose_arm(self, name: str) -> None:
        self.filing.open(Document.bare(name))

    def open_file(self, path: Path) -> None:
        """A scene or a URDF is opened. A drawing or a table of waypoints becomes this arm's only step."""
        kind = _STEP_FILES.get(path.suffix.lower())
        if kind is None:
            self.filing.open(Document.open(path))
            return
        document, had_steps = self.document, bool(self.document.scene.steps)
        step = {
            kind: name_of(path.resolve(), document.context.folder),
            **({"sort": True} if kind == "draw" else {}),
        }
        document.edit({("steps",): [step], ("loop",): None, ("arm", "start"): self.teacher.present_pose()})
        self.reset()
        if warning := getattr(document.scene.steps[0], "warning", None):
            self.session.tell(warning, warning=True)
        elif had_steps:
            self.session.tell(f"{path.name} is now the scene's only step. Ctrl+Z brings the others back.")

    def quit(self) -> None:
        self.filing.unless_unsaved(partial(setattr, self, "running", False), "Quitting")

    def undo(self, again: bool = False) -> None:
        steps = self.document.scene.steps
        if not (self.document.redo() if again else self.document.undo()):
            self.session.tell(f"There is nothing to {'redo' if again else 'undo'}.")
            return
        if self.teacher.taught and self.document.scene.steps != steps:
            self.teacher.rejoin()
        self.session.tell("Redone." if again else "Undone. Ctrl+Y redoes it.")

    def adjust(self, setting: c.Setting, changes: Mapping[Keys, Any]) -> None:
        """Change a setting in the scene, and now, even where one of its steps has changed it since."""
        self.document.edit(changes)
        self.session.send(setting)

    def command(self, command: c.MoveTo | c.MoveJoints | c.Pick | c.Place) -> None:
        if self.teacher.waits:
            self.teacher.queue(command)
            return
        self.session.send(command)
        self.teacher.keep_goal(by_tip=isinstance(command, c.MoveTo))

    def flip_elbow(self) -> None:
        """An arm that is solved by search goes to another posture with the same tip."""
        arm, goal = self.session.scene.arm, self.session.simulation.plan.goal
        point, form = arm.tip_point(goal), arm.closed_form
        if form is None:
            found = arm.solutions(point, arm.search.aims_to_keep(goal)[0], goal, most=8)
            if others := [pose for pose in found if arm.distance(pose, goal) > 0.5]:
                self.command(c.MoveJoints(others[0]))
            else:
                self.session.tell("A search found no other posture that puts the tool here.")
        elif not arm.is_bent(goal):
            self.session.tell("There is no other elbow here: the arm is in line.")
        else:
            move = c.MoveTo(point, arm.held_phi(goal), OTHER_ELBOW[arm.elbow(goal)])
            if problem := arm.solve(point, goal, move.phi, move.elbow).problem:
                self.session.tell(f"The elbow stays: this point is {problem}.", warning=True)
            else:
                self.command(move)

    def select(self, joint: int) -> None:
        self.joint = joint % self.session.scene.arm.joint_count

    def toggle(self, name: str) -> None:
        """One of the things that the stage can show."""
        setattr(self.shown, name, not getattr(self.shown, name))
        if name == "joint_map" and self.session.scene.arm.joint_count < 2:
            self.session.tell(
                "Configuration space shows one joint against another, and this arm has only one."
            )
        if name in ("working", "frames") and getattr(self.shown, name):
            self.tab = "Maths"

    def show_tab(self, tab: str) -> None:
        self.tab, self.plots = tab, self.plots or tab == "Tune"

    def toggle_theme(self) -> None:
        self.theme = load_theme("light" if self.theme.name == "dark" else "dark")

    def toggle_motors(self) -> None:
        self.session.send(c.Motors(not self.session.simulation.motors_on))

    def toggle_pen(self) -> None:
        pen = c.Pen(not self.teacher.pen_down)
        if self.teacher.recording:
            self.teacher.queue(pen)
        else:
            self.session.send(pen)
        self.session.tell(f"The pen is {'down' if pen.down else 'up'}.")

    def clear(self) -> None:
        self.session.traces.clear()
        self.session.ink.keep()

    def fit(self) -> None:
        self.scene_view.fit(self.session.simulation.loop.environment)

    def reset(self) -> None:
        self.teacher.recording = self.session.paused = False
        self.session.restart()

    def single_step(self) -> None:
        self.session.paused = True
        self.session.step(10)

    def think(self, seconds: float) -> bool:
        """Give about this long to work that runs between frames. Returns whether there was any."""
        end, timeline = time.perf_counter() + seconds, self.session.timeline
        if self.scene_view.loading:
            if notes := self.scene_view.load(end + 2 * seconds):
                self.session.tell(" ".join(notes), warning=True)
            return True
        if self.tuner.search:
            self.tuner.think(end + seconds)
            return True
        if timeline is None or timeline.complete or self.shown.draft:
            return False
        while not timeline.complete and time.perf_counter() < end:
            timeline.survey(125)
        self.session.seek_awaited()
        if timeline.complete and not self.session.on_script and not self.session.notice:
            for number, report in enumerate(timeline.scout.reports, 1):
                if not report.ok:
                    self.session.tell(f"Played now, step {number} fails. {report.message}", warning=True)
                    break
        return True
