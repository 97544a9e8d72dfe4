"""Files that the window makes from its scene."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from armsim.errors import ArmsimError, InputError
from armsim.files import check_output, unused_name, writing
from armsim.formats.toml.named_files import stamp
from armsim.usercode.loading import UserCode
from armsim.window.files.manager import FileManager
from armsim.window.state.dialogs import Dialog, FileDialog, MenuItem, Question
from armsim.window.state.session import Session

if TYPE_CHECKING:
    from armsim.export.worker import Export


class _Kind(NamedTuple):
    label: str
    about: str
    ending: str  # of the name that is offered


_KINDS = {  # by their names among the Outputs, but for the URDF and the sketches
    "csv": _Kind("Export log", "Angles, setpoints, torques and the tip, as the steps play", "-log.csv"),
    "servo_csv": _Kind("Export servo angles", "What to send to each servo, 50 times a second", "-servos.csv"),
    "png": _Kind("Export picture", "The arm as it is, or the end of its steps with their traces", ".png"),
    "gif": _Kind("Export GIF", "The steps as an animation", ".gif"),
    "urdf": _Kind("Export URDF", "The arm, for ROS, MuJoCo or Pinocchio", ".urdf"),
    "sketch": _Kind("Export sketch", "For an Arduino to play the steps with no computer", ".ino"),
    "follow": _Kind("Export follow sketch", "For an Arduino that armsim drives live", "-follow.ino"),
}


class Exporter:
    """Asks for a name, and writes one export at a time in the background."""

    def __init__(
        self, files: FileManager, session: Session, ask: Callable[[Dialog], object], theme: Callable[[], str]
    ) -> None:
        self._files, self._session, self._ask, self._theme = files, session, ask, theme
        self.running: Export | None = None

    def entries(self) -> list[MenuItem]:
        """For the File menu."""
        if self.running:
            return [
                MenuItem("Stop the export", f"{self.running.path.name} is being written", self.running.stop)
            ]
        return [
            MenuItem(kind.label, kind.about, partial(self.ask_name, name)) for name, kind in _KINDS.items()
        ]

    def ask_name(self, kind: str, path: Path | None = None, problem: str = "") -> None:
        """Show the dialog for that kind of export."""
        scene, own = self._session.scene, self._files.document.path
        if not scene.steps and kind not in ("png", "urdf", "follow"):
            raise InputError(
                "This scene has no steps to play yet. Press Record in Steps, and click some targets."
            )
        if kind == "servo_csv" and None in scene.arm.servos.servos:
            raise InputError(
                f"Link {scene.arm.servos.servos.index(None) + 1} has no servo. Give it one in Build."
            )
        if self._session.code.broken and scene.steps and kind != "urdf":
            raise InputError(f"Mend your code first: the export plays it. {self._session.code.broken}")
        path = path or unused_name(
            self._files.folder / f"{own.stem if own else 'my-arm'}{_KINDS[kind].ending}"
        )
        suffix, use = Path(f"name{_KINDS[kind].ending}").suffix, partial(self._named, kind)
        self._ask(
            FileDialog(
                _KINDS[kind].label, path.name, partial(use, suffix), (suffix,), problem, "Export", path.parent
            )
        )

    def _named(self, kind: str, suffix: str, path: Path) -> None:
        path = path if path.suffix.lower() == suffix else path.with_name(path.name + suffix)
        try:
            check_output(path, self._session.scene.files)
        except ArmsimError as error:
            self.ask_name(kind, path if os.path.isdir(path.parent) else None, str(error))  # noqa: PTH112
            return
        start = partial(self._start, kind, path)
        if os.path.lexists(path):
            answers = {"Rename": partial(self.ask_name, kind, unused_name(path)), "Replace": start}
            self._ask(
                Question(f"{path.name} already exists. Replacing it loses what it holds now.", {**answers})
            )
        else:
            start()

    def _start(self, kind: str, path: Path) -> None:
        from armsim.export.results import Outputs
        from armsim.export.worker import Export
        from armsim.formats.urdf.scenes import urdf_of
        from armsim.hardware.sketch import follow_sketch

        scene = self._session.scene
        if kind in ("urdf", "follow"):
            text, warnings = urdf_of(scene) if kind == "urdf" else follow_sketch()
            with writing(path) as temporary:
                temporary.write_text(text, encoding="utf-8")
            self._session.tell(" ".join([f"Wrote {path}", *warnings]), bool(warnings))
            return
        if not scene.steps:
            scene = replace(scene, given_start=self._session.goal)
        outputs = path if kind == "sketch" else Outputs(**{kind: path})
        if isinstance(outputs, Outputs):
            outputs.check(scene)
        code = self._session.code.originals if scene.steps else UserCode()
        self.running, self._before = Export(scene, outputs, self._theme(), code), stamp(path)

    def update(self) -> bool:
        """Returns whether there is progress to show."""
        if (export := self.running) and export.has_ended:
            wrote = [f"Wrote {export.path}"] if stamp(export.path) != self._before else []
            self._session.tell(" · ".join([*wrote, *export.warnings]), bool(export.warnings))
            self.running = None
        return export is not None
