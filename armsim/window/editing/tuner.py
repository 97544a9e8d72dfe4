"""The scene's gains: setting them, restoring them, and searching for them between frames."""

import time
from collections.abc import Generator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

from armsim.analysis.tuning import Tuning, tune
from armsim.control.pid import Gains
from armsim.formats.toml.places import Keys
from armsim.formats.toml.writer import pid_table
from armsim.scene.links import LinkSpec
from armsim.scene.pid import PidSpec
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

    def set_gains(self, gains: Sequence[Gains]) -> None:
        """Given in SI units, and written in each joint's own."""
        scene = self.document.scene
        self._write(
            {
                joint: pid.with_gains(new).spec
                for joint, (pid, new) in enumerate(zip(scene.pids, gains, strict=True))
                if new != pid.gains
            }
        )

    def set_keys(self, joint: int, **values: Any) -> None:
        """A gain or the integral limit, in the joint's own units."""
        self._write({joint: self.document.scene.pids[joint].spec._replace(**values)})

    def set_units(self, joint: int, output: str | None = None, per: str | None = None) -> None:
        """The numbers are converted, so the controller stays the same."""
        pid = self.document.scene.pids[joint]
        if (other := pid.in_units(output, per)).scale != pid.scale or other.spec.output != pid.spec.output:
            self._write({joint: other.spec})

    def _write(self, pids: Mapping[int, PidSpec]) -> None:
        """Only the keys that change, so that the others stay as the user wrote them."""
        changes: dict[int, dict[Keys, Any]] = {}
        for joint, pid in pids.items():
            own, new = self.document.scene.specs[joint].pid, pid_table(pid, 6)
            old = pid_table(own, 6) if own else {}
            changes[joint] = {("pid", key): new.get(key) for key in old | new if new.get(key) != old.get(key)}
        self.document.edit_links(changes)

    def restore_gains(self) -> None:
        """To those that the scene was opened with, in their units and with their limits."""
        pairs = zip(
            self.document.scene.specs, chain(self.document.opened.specs, repeat(LinkSpec())), strict=False
        )
        self.document.edit_links(
            {
                joint: {("pid",): opened.pid and pid_table(opened.pid, 15)}
                for joint, (spec, opened) in enumerate(pairs)
                if spec.pid != opened.pid
            }
        )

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
