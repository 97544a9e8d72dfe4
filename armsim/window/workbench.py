"""Everything that a key or a button can do, and the state of the window that it acts on."""

import os
import time
from collections.abc import Callable, Generator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from armsim.analysis.tuning import Tuning, tune
from armsim.arrays import Range
from armsim.control.pid import Gains
from armsim.errors import InputError, OutputError
from armsim.files import unused_name
from armsim.formats.toml.links import LONGEST_LINK, SHORTEST_LINK
from armsim.formats.toml.reader import load_scene
from armsim.kinematics.arm import OTHER_ELBOW
from armsim.render.stage import Shown, Stage
from armsim.render.theme import load_theme
from armsim.resources import SCENES
from armsim.scene import commands as c
from armsim.scene.scene import Scene
from armsim.window.logfile import LogFile
from armsim.window.session import Session
from armsim.window.teaching import Teacher

ARMS = ("one-link", "two-link", "three-link", "mearm")
Action = Callable[[], object]


class Question(NamedTuple):
    text: str
    answers: dict[str, Action]  # Enter gives the first. Cancel is always offered too.


class Naming(NamedTuple):
    """Asks for the name to save under."""

    name: str
    then: Action | None
    problem: str = ""  # with the last one


def bare_arm(name: str) -> Scene:
    return replace(load_scene(SCENES / f"{name}.toml"), steps=(), path=None, source=name)


def _stamps(scene: Scene) -> list[int | None]:
    return [file.stat().st_mtime_ns if file.exists() else None for file in scene.files]


class Workbench:
    def __init__(self, scene: Scene, theme: str = "dark", log: LogFile | None = None) -> None:
        self.session, self._log = Session(scene, log), log
        self.teacher = Teacher(self.session)
        self.theme, self.shown = load_theme(theme), Shown()
        self.tab, self.plots, self.joint, self.jogs_tip = "Joints", False, 0, False
        self.dialog: Question | Naming | str | None = None  # or "help", or "scenes"
        self.running, self.wants_screenshot = True, False
        self.search: Generator[float, None, Tuning] | None = None
        self.searched = 0.0
        self._opened()

    def _opened(self) -> None:
        scene = self.opened = self.session.scene
        self._rebuilt()
        self.teacher.forget()
        self.session.paused, self._stamps = False, _stamps(scene)
        if scene.path and scene.path.stem.startswith("lesson-"):  # each opens with what it talks about
            about_gains = scene.arm.joint_count == 1
            self.tab, self.plots, self.shown.working = (
                "Tune" if about_gains else "Maths",
                about_gains,
                not about_gains,
            )

    def _rebuilt(self) -> None:
        scene = self.session.scene
        self.stage, self.joint = Stage(scene.arm, scene.start), min(self.joint, scene.arm.joint_count - 1)
        self.search = None
        self.tuning: Tuning | None = None
        if self._log:
            self._log.use(scene.arm)

    def open(self, scene: Scene, why: str = "Opening another scene") -> None:
        scene.body  # noqa: B018 (an arm that cannot be simulated must fail before anything changes)

        def switch() -> None:
            self.session.load(scene)
            self._opened()

        self.unless_unsaved(switch, why)

    def choose_arm(self, name: str) -> None:
        self.open(bare_arm(name))

    def open_file(self, path: Path) -> None:
        """A scene is opened. A drawing or a table of waypoints becomes this arm's only step."""
        scene, step = self.session.scene, c.Command()
        if path.suffix.lower() == ".svg":
            from armsim.formats.svg.drawing import read_drawing

            strokes, warning = read_drawing(path)
            step = c.Draw(strokes, path.resolve(), warning=warning)
        elif path.suffix.lower() == ".csv":
            from armsim.formats.csv.waypoints import read_waypoints

            step = c.Follow(read_waypoints(path, scene.arm.dimensions, scene.arm.unit), path.resolve())
        else:
            self.open(load_scene(path))
            return
        start = self.session.simulation.plan.goal
        self.open(replace(scene, steps=(step,), given_start=start, path=None, loop=False, name=path.name))
        if isinstance(step, c.Draw) and step.warning:
            self.session.tell(step.warning, warning=True)

    def reload_if_saved(self) -> bool:
        """Raises SceneError, once, for a broken file, and the running scene is left alone."""
        scene = self.session.scene
        if scene.path is None or self.dialog or (stamps := _stamps(scene)) == self._stamps:
            return False
        self._stamps = stamps
        self.open(load_scene(scene.path), f"{scene.path.name} has changed. Reloading it")
        if not self.dialog:
            self.session.tell(f"Reloaded {scene.path.name}.")
        return True

    def unless_unsaved(self, action: Action, why: str) -> None:
        if not self.teacher.unsaved:
            action()
            return
        text = f"{why} discards the steps that you recorded, unless you save them first."
        self.dialog = Question(text, {"Save": lambda: self.ask_name(action), "Discard": action})

    def quit(self) -> None:
        self.unless_unsaved(lambda: setattr(self, "running", False), "Quitting")

    def ask_name(self, then: Action | None = None) -> None:
        path = self.session.scene.path
        own = path is not None and path.parent != SCENES
        self.dialog = Naming(str(path if own else unused_name(Path("my-scene.toml"))), then)

    def save_as(self, name: str, then: Action | None) -> None:
        if not Path(name.strip()).name:
            self.dialog = Naming(name, then, "The scene needs a name, such as my-scene.toml.")
            return
        path = Path(os.path.expanduser(name.strip()))  # noqa: PTH111
        path = path if path.suffix.lower() == ".toml" else path.with_name(f"{path.name}.toml")

        def save() -> None:
            try:
                self.teacher.save(path)
            except OutputError as error:
                self.dialog = Naming(name, then, str(error))
                return
            self._stamps = _stamps(self.session.scene)
            if then:
                then()

        if os.path.lexists(path):
            text = f"{path.name} already exists. Replacing it loses what it holds now, comments too."
            self.dialog = Question(
                text,
                {
                    "Rename": lambda: setattr(self, "dialog", Naming(str(unused_name(path)), then)),
                    "Replace": save,
                },
            )
        else:
            save()

    def command(self, command: c.MoveTo | c.MoveJoints) -> None:
        self.session.send(command)
        self.teacher.keep_goal(by_tip=isinstance(command, c.MoveTo))

    def flip_elbow(self) -> None:
        arm, goal = self.session.scene.arm, self.session.simulation.plan.goal
        if not arm.is_bent(goal):
            self.session.tell("There is no other elbow here: the arm is in line.")
            return
        move = c.MoveTo(
            arm.tip_point(goal), sum(goal) if arm.takes_phi else None, OTHER_ELBOW[arm.elbow(goal)]
        )
        if problem := arm.solve(move.point, goal, move.phi, move.elbow).problem:
            self.session.tell(f"The elbow stays: this point is {problem}.", warning=True)
        else:
            self.command(move)

    def select(self, joint: int) -> None:
        self.joint = joint % self.session.scene.arm.joint_count

    def toggle(self, name: str) -> None:
        """One of the things that the stage can show."""
        setattr(self.shown, name, not getattr(self.shown, name))
        if name in ("working", "frames") and getattr(self.shown, name):
            self.tab = "Maths"

    def show_tab(self, tab: str) -> None:
        self.tab, self.plots = tab, self.plots or tab == "Tune"

    def toggle_theme(self) -> None:
        self.theme = load_theme("light" if self.theme.name == "dark" else "dark")

    def toggle_motors(self) -> None:
        self.session.send(c.Motors(not self.session.simulation.motors_on))

    def toggle_pen(self) -> None:
        pen = c.Pen(not self.session.simulation.pen_down)
        self.session.send(pen)
        self.teacher.keep(pen)
        self.session.tell(f"The pen is {'down' if pen.down else 'up'}.")

    def clear(self) -> None:
        self.session.traces.clear()
        self.session.ink.keep()

    def fit(self) -> None:
        for view in self.stage.views:
            view.camera.fit()

    def reset(self) -> None:
        self.teacher.recording = self.session.paused = False
        self.session.restart()

    def single_step(self) -> None:
        self.session.paused = True
        self.session.step(10)

    def set_gains(self, gains: tuple[Gains, ...]) -> None:
        self.session.adjust(c.Retune(gains), tuned=gains)

    def reshape(self, joint: int, length: float, limits: Range | None) -> None:
        """Raises InputError, and changes nothing, for an arm that cannot be."""
        spec = self.session.scene.specs[joint]
        if not (0 if spec.dh and not joint else SHORTEST_LINK) <= length <= LONGEST_LINK:
            raise InputError("A link's length must be from 0.1 mm to 1 km.")
        self.session.swap_arm(self.session.scene.with_link(joint, length, limits))
        self._rebuilt()

    def toggle_search(self) -> None:
        self.search, self.searched = None if self.search else tune(self.session.scene), 0.0

    def think(self, seconds: float) -> bool:
        """Give about this long to work that runs between frames. Returns whether there was any."""
        end, timeline = time.perf_counter() + seconds, self.session.timeline
        if search := self.search:
            self.search = None  # stays so if it fails
            try:
                while time.perf_counter() < end + seconds:
                    self.searched = next(search)
                self.search = search
            except StopIteration as done:
                self.tuning = done.value
                self.set_gains(done.value.gains)
                self.session.tell(
                    done.value.warning or "Tuned. Step test shows the result.", bool(done.value.warning)
                )
            return True
        if timeline is None or timeline.complete:
            return False
        while not timeline.complete and time.perf_counter() < end:
            timeline.survey(125)
        if timeline.complete and not self.session.on_script and not self.session.notice:
            for number, report in enumerate(timeline.scout.reports, 1):
                if not report.ok:
                    self.session.tell(f"Played now, step {number} fails. {report.message}", warning=True)
                    break
        return True
