"""The scene's gains: setting them, restoring them, and searching for them between frames."""

import time
from collections.abc import Generator, Sequence

from armsim.analysis.tuning import Tuning, tune
from armsim.control.pid import Gains
from armsim.formats.toml.writer import tidy
from armsim.window.editing.document import SceneDocument
from armsim.window.state.session import Session


class Tuner:
    """Writes gains into the document, by hand or from auto-tuning."""

    def __init__(self, document: SceneDocument, session: Session) -> None:
        self.session = session
        self.attach(document)

    def attach(self, document: SceneDocument) -> None:
        """Start afresh on this document, and drop any search."""
        self.document = document
        self.search: Generator[float, None, Tuning] | None = None
        self.searched = 0.0  # the share that is done
        self.tuning: Tuning | None = None

    def set_gains(self, gains: Sequence[Gains | None]) -> None:
        """Only those that change are written. None gives a joint its default gains again."""
        scene = self.document.scene
        self.document.edit_links(
            {
                joint: {("pid",): new and {name: tidy(gain, 6) for name, gain in new._asdict().items()}}
                for joint, (new, old) in enumerate(zip(gains, scene.gains, strict=True))
                if new != old
            }
        )

    def restore_gains(self) -> None:
        """To those that the scene was opened with."""
        opened = [spec.pid for spec in self.document.opened.specs]
        self.set_gains([*opened, *[None] * len(self.document.scene.specs)][: len(self.document.scene.specs)])

    def toggle_search(self) -> None:
        """Start or stop auto-tuning."""
        self.search, self.searched = None if self.search else tune(self.session.scene), 0.0

    def search_until(self, until: float) -> None:
        """Until that time on the performance counter."""
        search, self.search = self.search, None  # it stays so if the search fails
        try:
            while search and time.perf_counter() < until:
                self.searched = next(search)
            self.search = search
        except StopIteration as done:
            self.tuning, warning = done.value, done.value.warning
            self.document.seal()
            self.set_gains(done.value.gains)
            self.session.tell(warning or "Tuned. Step test shows the result.", bool(warning))
