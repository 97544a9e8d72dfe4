"""The boards that a scene may name."""

from collections.abc import Callable

from armsim.hardware.board import Board
from armsim.hardware.feetech import Feetech
from armsim.hardware.firmata import Firmata
from armsim.scene.scene import Scene

BOARDS: dict[str, Callable[[str, Scene], Board]] = {"firmata": Firmata, "feetech": Feetech}


def board_on(port: str, scene: Scene, name: str | None = None) -> Board:
    """That `name`, or else the scene's own. Raises SceneError unless the arm is fully wired for it."""
    return BOARDS[name or scene.design.board](port, scene)
