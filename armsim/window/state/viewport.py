"""The picture of the scene, with its cameras."""

from armsim.render.scene_view import SceneView
from armsim.window.state.session import Session


class Viewport:
    """Holds the `SceneView`, which is made anew whenever the arm changes."""

    scene_view: SceneView  # from the first `rebuild` on

    def __init__(self, session: Session) -> None:
        self._session = session

    def rebuild(self, keep_cameras: bool) -> None:
        """For the session's present scene."""
        self.scene_view = SceneView(self._session.scene, self.scene_view if keep_cameras else None)

    def fit(self) -> None:
        """Undo zooming and panning."""
        self.scene_view.fit(self._session.simulation.loop.environment)
