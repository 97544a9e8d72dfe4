"""Makes the window's parts, hands each what it uses, and tells them when the document changes."""

from armsim.window.editing.document import SceneDocument
from armsim.window.editing.recorder import Recorder
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.step_editor import StepEditor
from armsim.window.editing.tuner import Tuner
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.files.actions import FileActions
from armsim.window.files.csv_log import LogFile
from armsim.window.files.exporter import Exporter
from armsim.window.files.manager import FileManager
from armsim.window.files.recent import remember
from armsim.window.files.recovery import Autosave
from armsim.window.input.controls import ArmControls
from armsim.window.real_arm.calibrator import Calibrator
from armsim.window.real_arm.connection import Connection
from armsim.window.state.code import LiveCode
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport


class Workbench:
    """The composition root of all that is neither drawing nor input. `App` adds those."""

    def __init__(
        self,
        document: SceneDocument,
        theme: str = "dark",
        log: LogFile | None = None,
        code: LiveCode | None = None,
        autosave: Autosave | None = None,
    ) -> None:
        self._log, self._autosave = log, autosave
        self.session = session = Session(document.scene, log, code)
        self.ui = ui = UiState(session, theme)
        self.viewport, self.connection = Viewport(session), Connection(document, session)
        self.recorder = Recorder(document, session)
        self.controls = ArmControls(session, self.recorder)
        self.files = FileManager(document, self._opened, self.controls.reset, ui.show_dialog, session.tell)
        self.file_actions = FileActions(session, ui, self.controls, self.recorder, self.files)
        self.exporter = Exporter(self.files, session, ui.show_dialog, lambda: ui.theme.name)
        self.editor = SceneEditor(document, session, self.recorder)
        self.world_editor = WorldEditor(document, ui.shown)
        self.step_editor = StepEditor(session, ui, self.recorder, self.files)
        self.tuner, self.calibrator = Tuner(document, session), Calibrator(document, session)
        self._opened()

    def _opened(self) -> None:
        document, session = self.files.document, self.session
        reloaded = document.scene.path is not None and document.scene.path == session.scene.path
        self.connection.attach(document, same_arm=reloaded)
        scene = document.scene
        is_new = session.scene is scene or not reloaded
        if session.scene is not scene:
            session.load(scene)
        if not reloaded:
            self.connection.disconnect(why=", because this is another arm")
            self.connection.problem = ""
        for editor in (self.editor, self.world_editor, self.recorder, self.calibrator):
            editor.attach(document)
        document.on_change, session.paused = self._edited, False
        self.step_editor.deselect()
        self._arm_changed(keep_cameras=False)
        if scene.notes:
            session.tell(" ".join(scene.notes))
        if document.path:
            remember(document.path)
        if scene.lesson and scene.lesson.shows and is_new:
            self.ui.show_topic(scene.lesson.shows)

    def _edited(self) -> None:
        if self._autosave and self.session.code.is_named:  # it may hang where no watchdog can stop it
            self._autosave.keep(self.files.document, now=True)
        before, scene = self.session.scene, self.files.document.scene
        self.session.revise(scene)
        if scene.arm is not before.arm or scene.radii != before.radii:
            self._arm_changed(keep_cameras=True)
        self.viewport.scene_view.has_gripper = scene.has_gripper

    def _arm_changed(self, keep_cameras: bool) -> None:
        arm = self.session.arm
        self.viewport.rebuild(keep_cameras)
        self.ui.joint = min(self.ui.joint, arm.joint_count - 1)
        self.tuner.attach(self.files.document)
        if self._log:
            self._log.use(arm)
