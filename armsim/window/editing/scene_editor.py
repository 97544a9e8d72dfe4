"""Undo, redo and settings: edits that the running simulation must be told of."""

from collections.abc import Mapping
from typing import Any

from armsim.formats.toml.places import Keys
from armsim.scene import commands as c
from armsim.window.editing.document import SceneDocument
from armsim.window.editing.recorder import Recorder
from armsim.window.state.session import Session


class SceneEditor:
    """The way to the open document for the panel's forms."""

    def __init__(self, document: SceneDocument, session: Session, recorder: Recorder) -> None:
        self.session, self.recorder = session, recorder
        self.attach(document)

    def attach(self, document: SceneDocument) -> None:
        """Edit this document from now on."""
        self.document = document
        self.typed_lengths: dict[object, float] = {}  # which the sliders in Build then centre on

    def undo(self, again: bool = False) -> None:
        """With `again`, redo."""
        steps = self.document.scene.steps
        if not (self.document.redo() if again else self.document.undo()):
            self.session.tell(f"There is nothing to {'redo' if again else 'undo'}.")
            return
        if self.recorder.recorded and self.document.scene.steps != steps:
            self.recorder.rejoin()
        self.session.tell("Redone." if again else "Undone. Ctrl+Y redoes it.")

    def adjust(self, setting: c.Setting, changes: Mapping[Keys, Any]) -> None:
        """Change a setting in the scene, and now, even where one of its steps has changed it since."""
        self.document.edit(changes)
        self.session.send(setting)
