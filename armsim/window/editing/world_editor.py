"""Adding, dragging, resizing and deleting the world's obstacles and parts."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from armsim.arrays import Array, Pose
from armsim.errors import InputError
from armsim.formats.toml.edits import changed
from armsim.formats.toml.places import Keys
from armsim.formats.toml.writer import table_for
from armsim.render.camera import round_step
from armsim.render.handles import handles_of
from armsim.render.linkage import footing
from armsim.render.orbit import OrbitView
from armsim.render.scene_view import SceneView, Shown
from armsim.render.views import View
from armsim.simulation.simulation import Simulation
from armsim.units import significant
from armsim.window.editing.document import SceneDocument
from armsim.window.state.dialogs import Action
from armsim.window.widgets.basic import Pixel
from armsim.world.distances import distance_table
from armsim.world.environment import Environment
from armsim.world.shapes import Box
from armsim.world.world import Obstacle, Part, World

WorldItem = Obstacle | Part
_TRIANGLE = np.array([[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]])


def _listed(values: Array) -> Any:
    return tuple(map(_listed, values)) if values.ndim > 1 else tuple(values.ravel().tolist())


def _moved(item: WorldItem, shift: Array) -> WorldItem:
    if isinstance(item, Obstacle) and item.circle:
        return item._replace(circle=_listed(item.circle + shift))
    if isinstance(item, Obstacle) and item.polygon:
        return item._replace(polygon=_listed(item.polygon + shift))
    return item._replace(box=_listed(np.array(item.box) + np.tile(shift, 2)))


def _resized(item: WorldItem, handle: int | str, shift: Array, least: float) -> WorldItem:
    """For a circle, the first entry of `shift` is what its radius gains."""
    if isinstance(item, Obstacle) and item.radius:
        return item._replace(radius=max(item.radius + float(shift[0]), least))
    if isinstance(item, Obstacle) and item.polygon:
        return item._replace(
            polygon=_listed(item.polygon + np.outer(np.arange(len(item.polygon)) == handle, shift))
        )
    (low, high), size = np.reshape(item.box or (), (2, -1)), len(shift)
    sides = np.array(
        [1 if isinstance(handle, str) else handle >> (size - 1 - axis) & 1 for axis in range(size)]
    )
    ends = (
        np.where(sides, low, np.minimum(low + shift, high - least)),
        np.where(sides, np.maximum(high + shift, low + least), high),
    )
    return item._replace(box=_listed(np.concatenate(ends)))


class WorldEditor:
    """Obstacles and parts go by one index, in which the obstacles come first."""

    def __init__(self, document: SceneDocument, shown: Shown) -> None:
        self._shown = shown
        self.attach(document)

    def attach(self, document: SceneDocument) -> None:
        """Start afresh on this document, with nothing selected."""
        self._document = document
        self._chosen: int | None = None  # counting the obstacles, and then the parts

    @property
    def items(self) -> list[WorldItem]:
        world = self._document.scene.world
        return [*world.obstacles, *world.parts]

    @property
    def chosen(self) -> int | None:
        """The index of the selected item, if the world still has it."""
        return self._chosen if self._chosen is not None and self._chosen < len(self.items) else None

    def choose(self, index: int | None) -> None:
        self._chosen = index

    def keys_of(self, index: int) -> tuple[str, str, int]:
        """Where that item's table is in the scene's."""
        first = len(self._document.scene.world.obstacles)
        return ("world", "obstacles", index) if index < first else ("world", "parts", index - first)

    def _environment_of(self, world: World) -> Environment:
        return replace(self._document.scene, world=world).environment

    def _world_with(self, index: int, item: WorldItem) -> World:
        world, (_, name, place) = self._document.scene.world, self.keys_of(index)
        held = getattr(world, name)
        return world._replace(**{name: (*held[:place], item, *held[place + 1 :])})  # type: ignore[arg-type]

    def commit(self, table: dict[str, Any]) -> None:
        """With no steps, the start is of no account, so it gives way to an object that is put there."""
        document = self._document
        try:
            document.adopt(table)
        except InputError as error:
            if document.scene.steps or "at the start" not in str(error).lower():
                raise
            document.adopt(changed(table, {("arm", "start"): None}))

    def _renamed_picks(self, names: list[str]) -> dict[Keys, Any]:
        """The changes that keep each step with its part, if the parts are to have these names."""
        renamed = dict(zip(self._document.scene.world.part_names, names, strict=True))
        steps = enumerate(self._document.table.get("steps", []))
        return {
            ("steps", n, "pick"): renamed[step["pick"]] for n, step in steps if step.get("pick") in renamed
        }

    def set_key(self, index: int, key: str, value: Any) -> None:
        """Set one key of an item, or with None remove it."""
        changes: dict[Keys, Any] = {(*self.keys_of(index), key): value}
        if key == "name":
            renamed = self._world_with(index, self.items[index]._replace(name=value))
            changes |= self._renamed_picks(renamed.part_names)
        self.commit(changed(self._document.table, changes))

    def add(self, kind: str, pose: Pose) -> None:
        """A "box", "circle", "polygon" or "part", somewhere free within the arm's reach."""
        scene, world = self._document.scene, self._document.scene.world
        arm, names = scene.arm, {*world.obstacle_names, *world.part_names}
        half = significant((0.04 if kind == "part" else 0.08) * arm.reach, 1)
        word = {"circle": "ball", "polygon": "wedge", "part": "block"}.get(kind, kind)
        name = next(each for n in count(1) if (each := f"{word} {n}".removesuffix(" 1")) not in names)
        if kind == "part" and world.floor is None and not world.parts:  # it needs something to stand on
            lowest = float(arm.points(np.array([scene.start, pose]))[..., -1].min())
            foot = footing(scene.environment, arm.points(pose)[0]) if scene.hulls else None
            if foot is not None:  # a real base reaches below its first joint, and its hulls are a little fat
                lowest = min(lowest, foot + 0.01 * arm.reach)
            level = -half * math.ceil(-lowest / half + 2 * (arm.dimensions == 2))
            solids, least = scene.environment.solids, level - arm.tolerance
            if all(arm.dimensions == 3 and s.corners[:, -1].min() - s.rounding >= least for s in solids):
                world = world._replace(floor=level)
        for centre in self._places(world, half, on_floor=kind == "part" or arm.dimensions == 3):
            box = _listed(np.concatenate([centre - half, centre + half]))
            if kind == "box" and arm.dimensions == 3:  # low enough for a small arm to set a part on
                box = (*box[:-1], float(centre[-1]))
            item: WorldItem = {
                "box": Obstacle(name, box),
                "circle": Obstacle(name, circle=_listed(centre), radius=half),
                "polygon": Obstacle(name, polygon=_listed(centre[:2] + half * _TRIANGLE)),
                "part": Part(box, name, significant(0.05 * sum(link.mass for link in scene.body.links), 1)),
            }[kind]  # type: ignore[assignment]
            alone = self._environment_of(World(self_collision=False, obstacles=(Obstacle(box=box),)))
            crowded = any(
                Box.between(box).distance(tuple(s.corners.mean(axis=0))) < 2 * half
                for s in scene.environment.solids
            )
            if not crowded and distance_table(alone).least([scene.start, pose]).min() > half / 2:
                break
        key, context = "parts" if kind == "part" else "obstacles", self._document.context
        listed = [*self._document.table.get("world", {}).get(key, []), table_for(item, context)]
        floor = (
            {("world", "floor"): table_for(world, context)["floor"]}
            if world.floor != scene.world.floor
            else {}
        )
        self.commit(changed(self._document.table, {**floor, ("world", key): listed}))  # type: ignore[dict-item]
        self._chosen = len(self.items) - 1 if kind == "part" else len(listed) - 1

    def _places(self, world: World, half: float, on_floor: bool) -> list[Array]:
        arm, places = self._document.scene.arm, []
        bearings: tuple[float, ...] = (50, 130, 90, 20, 160, -30, -150, -90)
        if arm.dimensions == 3:  # in front first, as a turntable seldom goes all the way round
            ahead = math.degrees(arm.yaw(self._document.scene.start))
            bearings = tuple(ahead + aside for aside in (50, -50, 20, -20, 80, -80))
        for share in (0.7, 0.5, 0.9) if arm.dimensions == 2 else (0.5, 0.7, 0.9):
            for degrees in bearings:
                way = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0.0])
                place = ((share * arm.reach * way + arm.chain.base.translation) / half).round() * half
                place = place[: arm.dimensions]
                if on_floor and (world.floor is not None or arm.dimensions == 3):
                    place[-1] = (world.floor or 0.0) + half
                places += [place] if world.floor is None or place[-1] > world.floor else []
        return places or [np.full(arm.dimensions, arm.reach)]

    def delete(self) -> None:
        """The selected item, unless a step picks it."""
        if (index := self.chosen) is None:
            return
        item, scene = self.items[index], self._document.scene
        name = [*scene.world.obstacle_names, *scene.world.part_names][index]
        for number, step in enumerate(scene.steps, 1):
            if isinstance(item, Part) and getattr(step, "part", None) == name:
                raise InputError(f'Step {number} picks "{name}". Delete that step first.')
        names, parts = scene.world.part_names, scene.world.parts
        if isinstance(item, Part):  # those with no name of their own go by their place
            *_, place = self.keys_of(index)
            names = scene.world._replace(parts=(*parts[:place], *parts[place + 1 :])).part_names
            names.insert(place, name)
        self._document.edit({self.keys_of(index): None, **self._renamed_picks(names)})
        self._chosen = None

    def grab(
        self, scene_view: SceneView, view: View, pixel: Pixel, simulation: Simulation, reach: int
    ) -> tuple[Callable[[Pixel], object], Action] | None:
        """What a drag from there does, and what letting go does. None if nothing is there."""
        pose, index, handle = simulation.joints, self.chosen, None
        if index is not None and index < len(scene_view.props):
            spots = handles_of(view, scene_view.props[index].shape, pose, reach)
            near = {name: gap for name, spot in spots.items() if (gap := math.dist(spot, pixel)) <= reach}
            handle = min(near, key=near.__getitem__, default=None)
        index = self._chosen = scene_view.thing_at(view, pixel, pose) if handle is None else index
        if index is None or index >= len(self.items):
            return None
        item = latest = self.items[index]
        seen, metres = scene_view.props[index].shape, simulation.arm.unit.metres
        grain = round_step(1 / view.camera.scale / metres) * metres  # so that the scene gets round numbers
        if isinstance(item, Part) and isinstance(seen, Box):  # it may have fallen, or been carried
            item = _moved(
                item, ((np.array(seen.centre) - Box.between(item.box).centre) / grain).round() * grain
            )

        def shift_to(at: Pixel) -> Array:
            shift = np.zeros(simulation.arm.dimensions)
            if handle == "radius":
                shift[0] = (at[0] - pixel[0]) / view.camera.scale
            elif handle == "height" and isinstance(view, OrbitView):
                shift[2] = (pixel[1] - at[1]) / view.camera.scale / max(view.orbit.axes[1, 2], 0.25)
            else:
                shift = np.subtract(view.point_at(at, pose), view.point_at(pixel, pose))
            return np.asarray((shift / grain).round() * grain)

        def drag(at: Pixel) -> None:
            nonlocal latest
            tried = (
                _moved(item, shift_to(at)) if handle is None else _resized(item, handle, shift_to(at), grain)
            )
            with suppress(InputError):  # a polygon with its corners on one another
                self._shown.draft, latest = self._environment_of(self._world_with(index, tried)), tried

        def drop() -> None:
            self._shown.draft, document = None, self._document
            if index < len(self.items) and latest != self.items[index]:
                new, old = (table_for(each, document.context) for each in (latest, self.items[index]))
                keys = self.keys_of(index)
                self.commit(
                    changed(document.table, {(*keys, k): v for k, v in new.items() if v != old.get(k)})
                )

        return drag, drop
