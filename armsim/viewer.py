"""Opening the window from a user's program."""

from functools import partial

from armsim.formats.toml.source import Named
from armsim.scene.scene import Scene
from armsim.usercode.functions import Function, guarded
from armsim.usercode.loading import CALL_SECONDS, UserCode


def show(
    scene: Scene | Named,
    controller: Function | None = None,
    ik: Function | None = None,
    fk: Function | None = None,
) -> None:
    """Open the window on a scene, or on anything that `load_scene` takes, and return when it closes.

    A `controller` replaces the PIDs, an `ik` solves each move to a point, and an `fk` is drawn by the tip.
    """
    from armsim.window.editing.document import SceneDocument  # loads pygame
    from armsim.window.launch import open_window

    functions = UserCode(
        guarded(fk, "fk", CALL_SECONDS),
        guarded(ik, "ik", CALL_SECONDS),
        guarded(controller, "control", CALL_SECONDS),
    )
    read = (
        partial(SceneDocument.of, scene) if isinstance(scene, Scene) else partial(SceneDocument.open, scene)
    )
    open_window(scene if isinstance(scene, str) else "ARM", read, None, None, code=functions)
