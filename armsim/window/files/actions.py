"""What the user can ask to open, and quitting."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from armsim.errors import ArmsimError, InputError
from armsim.formats.toml.named_files import name_of
from armsim.resources import bundled_scenes
from armsim.window.editing.document import SceneDocument, new_arms
from armsim.window.editing.recorder import Recorder
from armsim.window.files.manager import FileManager
from armsim.window.files.recent import recent_files
from armsim.window.input.controls import ArmControls
from armsim.window.state.dialogs import FileDialog, Menu, MenuItem
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState

ARMS = ("one-link", "two-link", "three-link", "mearm")

_STEP_FILES = {".svg": "draw", ".csv": "follow", ".tsv": "follow", ".txt": "follow"}


@dataclass(frozen=True)
class FileActions:
    """Turns a choice of file, arm or lesson into a document, or into a step of the open one."""

    session: Session
    ui: UiState
    controls: ArmControls
    recorder: Recorder
    files: FileManager

    def next_lesson(self) -> None:
        lesson = self.session.scene.lesson
        if not lesson or not (following := lesson.next_from(self.files.document.context.folder)):
            self.session.tell("No lesson follows this scene. O shows them all.")
            return
        self.files.open(str(lesson.next), partial(SceneDocument.open, following))

    def ask_to_open(self, problem: str = "", folder: Path | None = None) -> None:
        """Show the Open dialog, and show it again if the file will not do."""

        def use(path: Path) -> None:
            again = partial(self.ask_to_open, folder=path.parent if os.path.isdir(path.parent) else None)  # noqa: PTH112
            try:
                self.open_file(path, again)
            except ArmsimError as error:
                again(str(error))

        suffixes = (".toml", ".urdf", *_STEP_FILES)
        self.ui.dialog = FileDialog(
            "Open", "", use, suffixes, problem, "Open", folder or self.files.folder, recent_files()
        )

    def choose_arm(self, name: str) -> None:
        """Start afresh with one of `ARMS`."""
        self.files.open(name, partial(SceneDocument.bare, name))

    def ask_for_shape(self, button: str = "File") -> None:
        """Open the menu of shapes for a new arm, at that button."""
        entries = [
            MenuItem(shape, table["description"], partial(self._new_arm, shape))
            for shape, table in new_arms().items()
        ]
        self.ui.dialog = Menu(button, entries, "A new arm, with ideal motors and no servos")

    def _new_arm(self, shape: str) -> None:
        self.ui.tab, self.ui.build_page, self.ui.has_panel = "Build", "Arm", True
        self.files.open(shape, partial(SceneDocument.new, shape))

    def open_bundled(self, name: str) -> None:
        """Even where a file of the user's has the same name."""
        self.files.open(name, partial(SceneDocument.open, bundled_scenes()[name]))

    def open_file(self, path: Path, refused: Callable[[str], object] | None = None) -> None:
        """A scene or a URDF is opened. A drawing or a table of waypoints becomes this arm's only step."""
        if path.suffix.lower() == ".py":
            raise InputError(
                f"{path.name} was not run: opening a file never runs code. "
                f"To use it, start `armsim ARM --code {path.name}`."
            )
        kind = _STEP_FILES.get(path.suffix.lower())
        if kind is None:
            self.files.open(path.name, partial(SceneDocument.open, path), refused)
            return
        document, had_steps = self.files.document, bool(self.files.document.scene.steps)
        step = {
            kind: name_of(path.resolve(), document.context.folder),
            **({"sort": True} if kind == "draw" else {}),
        }
        document.edit({("steps",): [step], ("loop",): None, ("arm", "start"): self.recorder.present_pose()})
        self.controls.reset()
        if warning := getattr(document.scene.steps[0], "warning", None):
            self.session.tell(warning, warning=True)
        elif had_steps:
            self.session.tell(f"{path.name} is now the scene's only step. Ctrl+Z brings the others back.")

    def quit(self) -> None:
        self.files.unless_unsaved(partial(setattr, self.ui, "running", False), "Quitting")
