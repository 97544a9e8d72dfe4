"""Work that is done in slices between frames."""

import time
from dataclasses import dataclass

from armsim.window.editing.tuner import Tuner
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport


@dataclass(frozen=True)
class BackgroundTasks:
    """In order of priority: ending a jump, loading meshes, auto-tuning, and playing the timeline ahead."""

    session: Session
    ui: UiState
    viewport: Viewport
    tuner: Tuner

    def run(self, seconds: float) -> bool:
        """Give about this long to work that runs between frames. Returns whether there was any."""
        end, timeline = time.perf_counter() + seconds, self.session.timeline
        if self.session.land():
            return True
        if self.viewport.scene_view.loading:
            if notes := self.viewport.scene_view.load(end + 2 * seconds):
                self.session.tell(" ".join(notes), warning=True)
            return True
        if self.tuner.search:
            self.tuner.search_until(end + seconds)
            return True
        if timeline is None or timeline.complete or self.ui.shown.draft:
            return False
        self.session.lookahead.survey(seconds)
        self.session.seek_awaited()
        if timeline.complete and not self.session.on_script and not self.session.notice:
            for number, report in enumerate(timeline.scout.reports, 1):
                if not report.ok:
                    self.session.tell(f"Played now, step {number} fails. {report.message}", warning=True)
                    break
        return True
