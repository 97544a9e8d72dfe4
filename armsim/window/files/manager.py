"""Switching documents, saving and reloading, with a question wherever work could be lost."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from armsim.errors import ArmsimError
from armsim.files import unused_name
from armsim.window.editing.document import SceneDocument
from armsim.window.files.opening import Opening, Reader
from armsim.window.files.recent import remember
from armsim.window.state.dialogs import Action, Dialog, FileDialog, Question

_AT_ONCE = 0.05  # s. A scene that is read within this opens in the same frame.


class FileManager:
    """Owns the open document. It calls `opened` for a new one, and `replay` when a named file changes."""

    def __init__(
        self,
        document: SceneDocument,
        opened: Callable[[], object],
        replay: Callable[[], object],
        ask: Callable[[Dialog], object],
        tell: Callable[[str], object],
    ) -> None:
        self.document, self._opened, self._ask, self._tell = document, opened, ask, tell
        self._replay = replay
        self.opening: Opening | None = None
        self._refused: Callable[[str], object] | None = None

    def open(self, name: str, read: Reader, refused: Callable[[str], object] | None = None) -> None:
        """Start reading a scene, in place of any that is on its way. `refused` is told if it will not do."""
        self.opening, self._refused = Opening(name, read), refused
        self.finish_opening(_AT_ONCE)

    def finish_opening(self, within: float = 0.0) -> None:
        """Switch to the scene that is on its way, if it has come. Only now is unsaved work asked about."""
        if not self.opening or not self.opening.is_done(within):
            return
        opening, self.opening = self.opening, None
        try:
            document = opening.result()
        except ArmsimError as error:
            if not self._refused:
                raise
            self._refused(str(error))
            return
        if document.scene.lesson and self.document.only_tried:
            self._switch(document)
        else:
            self.unless_unsaved(partial(self._switch, document), "Opening another scene")

    def _switch(self, document: SceneDocument) -> None:
        # The user may just have saved over the very file that it was read from.
        self.document = document.reread() if document.differs_on_disk else document
        self._opened()

    def unless_unsaved(self, action: Action, why: str) -> None:
        """Do it at once, or after asking whether to save."""
        if not self.document.unsaved:
            action()
            return
        text = f"{why} discards your changes to this scene, unless you save them first."
        self._ask(Question(text, {"Save": partial(self.save, action), "Discard": action}))

    def watch(self) -> bool:
        """Take in files that were saved elsewhere. Raises SceneError, once, for a broken one."""
        document = self.document
        if not document.touched():
            return False
        if not document.differs_on_disk:
            document.refresh()
            self._replay()
        elif document.unsaved:
            self._ask_which(None)
        else:
            self._reload()
        return True

    def _reload(self) -> None:
        self._switch(self.document.reread())
        self._tell(f"Reloaded {self.document.scene.source}.")

    def _ask_which(self, then: Action | None) -> None:
        path = self.document.path
        answers: dict[str, Action] = {"Save as": partial(self.ask_name, then)}
        answers |= {"Replace": partial(self._write, path, then)} if path else {}
        text = (
            f"{path.name if path else 'The file'} has changed on disk, "
            "and you have changes here too. Save yours "
            "under another name, replace the file with them, or reload it and lose them."
        )
        self._ask(Question(text, {**answers, "Reload": self._reload}))

    def save(self, then: Action | None = None) -> None:
        """`then` follows only once the file has been written."""
        if self.document.path is None:
            self.ask_name(then)
        elif self.document.differs_on_disk:
            self._ask_which(then)
        else:
            self._write(self.document.path, then)

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        return self.document.path.parent if self.document.path else Path.cwd()

    def ask_name(self, then: Action | None = None, path: Path | None = None, problem: str = "") -> None:
        """Show the Save as dialog."""
        path = path or unused_name(self.document.path or self.folder / "my-scene.toml")
        use = partial(self._save_as, then)
        folder, name = (path.parent, path.name) if os.path.isdir(path.parent) else (self.folder, str(path))  # noqa: PTH112
        self._ask(FileDialog("Save the scene as", name, use, (".toml",), problem, folder=folder))

    def _save_as(self, then: Action | None, path: Path) -> None:
        path = path if path.suffix.lower() == ".toml" else path.with_name(f"{path.name}.toml")
        own = Path(os.path.realpath(path)) == self.document.path and not self.document.differs_on_disk
        if own or not os.path.lexists(path):
            self._write(path, then)
            return
        answers: dict[str, Action] = {
            "Rename": partial(self.ask_name, then, unused_name(path)),
            "Replace": partial(self._write, path, then),
        }
        self._ask(Question(f"{path.name} already exists. Replacing it loses what it holds now.", answers))

    def _write(self, path: Path, then: Action | None) -> None:
        try:
            self.document.save(path)
        except (ArmsimError, OSError, RuntimeError) as error:  # the last, from a loop of links
            self.ask_name(then, path, str(error))
            return
        remember(path.resolve())
        self._tell(f"Saved {self.document.path}")
        if then:
            then()
