"""The functions of the public interface that take a file's name as readily as a scene."""

from armsim.formats.toml.reader import load_scene
from armsim.formats.toml.source import Named
from armsim.kinematics.arm import Arm
from armsim.result import Result
from armsim.scene.scene import Scene
from armsim.simulation.log import DEFAULT_RATE
from armsim.simulation.runner import play
from armsim.usercode.functions import Function, guarded
from armsim.usercode.loading import UserCode


def load_arm(source: Named, tip: str | None = None, *, xacro: bool = False) -> Arm:
    """The arm of anything that `load_scene` takes. `tip` names the URDF link that it ends at."""
    return load_scene(source, tip=tip, xacro=xacro).arm


def run(scene: Scene | Named, rate: float = DEFAULT_RATE, controller: Function | None = None) -> Result:
    """Play the scene's steps, and sample the arm `rate` times a second. A `controller` replaces the PIDs."""
    played = play(
        scene if isinstance(scene, Scene) else load_scene(scene),
        rate,
        code=UserCode(control=guarded(controller, "control")),
    )
    simulation = played.simulation
    return Result(
        played.ok,
        simulation.time,
        tuple(simulation.reports),
        *played.rows[:5],
        simulation.scene,
        played.rows,
        played.film,
    )


def _start_png(scene: Scene) -> bytes | None:
    """With None, a notebook shows the scene as text."""
    from armsim.export.pictures import start_png  # loads pygame
    from armsim.render.theme import load_theme

    return start_png(scene, load_theme("light")) if scene.can_simulate else None


Scene._repr_png_ = _start_png
