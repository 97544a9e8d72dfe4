"""Reading a scene's world, and checking the arm and the steps against it."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from armsim.errors import InputError, shown, suggestion
from armsim.formats.toml.named_files import stamp
from armsim.formats.toml.places import Location
from armsim.formats.toml.tables import read_table
from armsim.keys import Context
from armsim.scene.commands import Pick
from armsim.scene.robot import Robot, Visual
from armsim.scene.scene import Scene
from armsim.world.contact_pairs import FLOOR
from armsim.world.distances import distance_table
from armsim.world.hulls import Hull
from armsim.world.shapes import Box
from armsim.world.world import World

MOST_THINGS = 200


def read_world(table: dict[str, Any], place: Location, context: Context) -> World:
    world = read_table(table, World, place, context)
    if (count := len(world.obstacles) + len(world.parts)) > MOST_THINGS:
        raise place.error(
            f"there are {count} obstacles and parts, past the limit of {MOST_THINGS}. Remove some."
        )
    for index, obstacle in enumerate(world.obstacles):
        try:
            obstacle.shape  # noqa: B018 (making it checks its keys)
        except InputError as error:
            raise (place / "obstacles" / index).error(str(error)) from None
    for index, name in enumerate(world.part_names):
        if name in world.part_names[:index]:
            raise (place / "parts" / index / "name").error(f"two parts are called {shown(name)}. Rename one.")
    return world


def hulls_of(robot: Robot) -> tuple[tuple[Hull, ...], tuple[str, ...]]:
    """Those of its collision shapes, and notes on the meshes that are left out."""
    versions = tuple(stamp(shape.file) for shape in robot.collisions if shape.file)
    return _hulls(robot.collisions, robot.chain.last, versions)


@lru_cache(maxsize=8)
def _hulls(
    collisions: tuple[Visual, ...], hand: int, versions: object
) -> tuple[tuple[Hull, ...], tuple[str, ...]]:
    from armsim.formats.meshes.collision import read_hulls

    return read_hulls(collisions, hand)


def _buried(scene: Scene, place: Location) -> list[str]:
    """The first thing that the floor's height is plainly wrong for."""
    world, touch = scene.world, scene.environment.touch
    if world.floor is None:
        return []
    tops = [obstacle.shape.corners[:, -1].max() + obstacle.shape.rounding for obstacle in world.obstacles]
    heights = [*tops, *(Box.between(part.box).bottom for part in world.parts)]
    for name, height in zip([*world.obstacle_names, *world.part_names], heights, strict=True):
        if height + touch < world.floor:
            problem = f"{shown(name)} is below the floor. Lower the floor, or move that up."
            return [str((place / "floor").error(problem))]
    return []


def fitted_to_world(scene: Scene, place: Location) -> Scene:
    """With notes on what was assumed."""
    names = scene.world.part_names
    for index, step in enumerate(scene.steps):
        if isinstance(step, Pick) and step.part not in names:
            mend = suggestion(step.part, names) if names else "Add one under [[world.parts]]."
            raise (place / "steps" / index / "pick").error(f"no part is called {shown(step.part)}. {mend}")
    if not scene.is_solid or not scene.can_simulate:
        return scene
    at, notes, distances = place / "arm" / "start", list(scene.notes), distance_table(scene.environment)
    if pair := distances.collision(scene.asked_start):
        gap, fault = distances.nearest(scene.asked_start)[0], f"at the start, {pair.describe('is in')}"
        lies_on_floor = pair.thing == FLOOR and -gap <= 1.01 * distances.radii.max()
        is_stuck = distances.collision(scene.start)
        # Hulls are a little fat, and an arm may well be parked folded on itself.
        if not any(pair.names) and (is_stuck or (scene.given_start and not lies_on_floor)):
            raise at.error(f"{fault}. Change start, or move what is in the way.")
        instead = "" if is_stuck else f", so the arm starts from {scene.arm.pose_text(scene.start)} instead"
        notes.append(str(at.error(f"{fault}{instead}. Give a start that is clear.")))
    notes += _buried(scene, place / "world")
    if scene.design.robot and not scene.hulls and all(spec.radius is None for spec in scene.specs):
        problem = (
            "no shapes of the URDF's links were found, so each collides as a rod of radius "
            f"{scene.arm.unit.length(scene.radii[0])}. Put its meshes beside it, or give each link a radius."
        )
        notes.append(str((place / "world").error(problem)))
    return replace(scene, notes=tuple(notes))
