"""The scene that is being edited: its tables, its file, undo, and whether anything is unsaved.

An edit changes the tables, and the scene is read afresh from them. So the window plays just what a save
would write, and accepts just what would open again.
"""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from armsim.errors import InputError, SceneError
from armsim.files import read_text, writing
from armsim.formats.toml.catalogue import catalogue
from armsim.formats.toml.edits import changed, link_keys, moved_to, with_link
from armsim.formats.toml.named_files import stamp
from armsim.formats.toml.places import Keys
from armsim.formats.toml.reader import build_scene
from armsim.formats.toml.rewriting import scene_text
from armsim.formats.toml.schema import FORMAT
from armsim.formats.toml.source import MOST_MEGABYTES, Named, Source, read_file, read_source
from armsim.formats.toml.steps import StepReader
from armsim.formats.toml.writer import table_for, tidy
from armsim.keys import Context
from armsim.resources import ASSETS, SCENES
from armsim.scene.commands import Command
from armsim.scene.scene import Scene
from armsim.scene.validation import context_of, validated

_MOST_UNDONE = 500
_PLAIN = (  # keys that hold a scene's field of the same name, as it is
    ("name",),
    ("loop",),
    ("gravity",),
    ("arm", "payload"),
    *(("control", name) for name in ("feedforward", "profile", "anti_windup", "rate")),
)
_UNWRITTEN = ("tuned", "world", "lesson", "rearranged")


def new_arms() -> dict[str, dict[str, Any]]:
    """The tables of each shape that a new arm can start from, by its name."""
    return tomllib.loads((ASSETS / "new_arms.toml").read_text(encoding="utf-8"))


def _differences(one: Scene, other: Scene) -> list[str]:
    return [f.name for f in fields(Scene) if f.compare and getattr(one, f.name) != getattr(other, f.name)]


def _sentence(problem: str) -> str:
    """A key's name keeps its case."""
    return problem if "_" in problem.split()[0] else problem[0].upper() + problem[1:]


class _Version(NamedTuple):
    table: dict[str, Any]
    scene: Scene


class SceneDocument:
    """A scene's tables, the scene that they give, and their undo history."""

    def __init__(self, source: Source) -> None:
        """Raises SceneError for a scene that cannot be played."""
        self._source, self._steps = source, StepReader()  # `source` is what was last opened or saved
        self.table, self.scene = source.table, build_scene(source, self._steps)
        self.scene.body  # noqa: B018
        self.opened = self._plain = self.scene  # `_plain` is as the tables have it, and is never adapted
        self._adapter: Callable[[Scene], Scene] | None = None
        self.on_change: Callable[[], object] = lambda: None
        self._undone: list[_Version] = []
        self._redone: list[_Version] = []
        self._sealed = True
        self._stamps = self._look()

    @classmethod
    def open(cls, named: Named, tip: str | None = None, xacro: bool = False) -> "SceneDocument":
        return cls(read_source(named, tip, xacro))

    @classmethod
    def of(cls, scene: Scene) -> "SceneDocument":
        """What a program has changed in it goes into the tables, and it then belongs to no file."""
        if not isinstance(source := scene._written, Source):
            raise InputError("this scene cannot be shown. Make it with armsim.load_scene.")
        document = cls(source)
        read, context = document.scene, document.context
        if not _differences(scene, read):
            return document
        for joint, specs in enumerate(zip(read.specs, scene.specs, strict=False)):
            if specs[0] != specs[1]:
                old, new = (table_for(spec, context) for spec in specs)
                keys = [key for key in old | new if old.get(key) != new.get(key)]
                document.edit_links({joint: {(key,): new.get(key) for key in keys}})
        document.edit(
            {keys: getattr(scene, keys[-1]) for keys in _PLAIN if keys[-1] in _differences(scene, read)}
        )
        if scene.given_start != read.given_start:
            document.edit({("arm", "start"): list(map(tidy, (scene.start / scene.arm.scales).tolist()))})
        if scene.steps != read.steps:
            document.set_steps(0, [validated(step, scene.arm) for step in scene.steps])
        document = cls(source._replace(table=document.table, path=None))
        if lost := [name for name in _differences(scene, read) if name in _UNWRITTEN]:
            note = f"An edit or a save here drops what your program changed in: {', '.join(lost)}."
            scene = replace(scene, notes=(*scene.notes, note))
        document.scene = document.opened = document._plain = replace(scene, path=None)
        return document

    @classmethod
    def bare(cls, name: str) -> "SceneDocument":
        """The arm of a bundled scene, with no world or steps, and with a PID to tune on every joint."""
        table = read_source(SCENES / f"{name}.toml").table
        kept = {key: value for key, value in table.items() if key in ("format", "units", "control", "arm")}
        for joint, link in enumerate(table["arm"]["links"]):
            if isinstance(link, dict) and "motor" in link:
                ideal: dict[Keys, Any] = {
                    ("motor",): None,
                    ("max_torque",): catalogue()[link["motor"]].spec.stall_torque,
                }
                kept = with_link(kept, joint, None, changed(link, ideal)) | {
                    "control": {"feedforward": "model"}
                }
        return cls(Source(kept, name, table["name"], folder=Path.cwd()))

    @classmethod
    def new(cls, shape: str) -> "SceneDocument":
        """One of `new_arms`."""
        table = {"format": FORMAT, **changed(new_arms()[shape], {("description",): None})}
        return cls(Source(table, "the new arm", "New arm", folder=Path.cwd()))

    @property
    def path(self) -> Path | None:
        """The user's own file, if it has one. A bundled scene is never saved over."""
        path = self._source.path
        return None if path is None or path.parent == SCENES else path

    @property
    def unsaved(self) -> bool:
        """A scene whose file has been deleted is kept nowhere else, either."""
        deleted = self.path is not None and self._stamps.get(self.path, True) is None
        return deleted or self.table != self._source.table

    @property
    def only_tried(self) -> bool:
        """Whether it is a lesson whose changes are only a student's tries, and no work to keep.

        In a bundled one that is all but the steps. In the user's own file it is what Tune sets.
        """
        before, now = self._source.table, self.table
        if not self.scene.lesson or self.path is None:
            return bool(self.scene.lesson) and before.get("steps") == now.get("steps")
        specs = [[spec._replace(pid=None) for spec in scene.specs] for scene in (self.opened, self.scene)]
        tuned: dict[Keys, Any] = dict.fromkeys(
            [("control",), ("gravity",), ("arm", "payload"), ("arm", "links")]
        )
        return specs[0] == specs[1] and changed(before, tuned) == changed(now, tuned) and self.path.exists()

    @property
    def context(self) -> Context:
        """What reading and writing a value depends on: the arm's unit and joints, and the folder."""
        return context_of(self.scene.arm)._replace(folder=self._source.folder)

    def link(self, joint: int) -> dict[str, Any]:
        """What the scene sets for that joint's link."""
        return link_keys(self.table, joint, self.scene.specs[joint].joint)

    def edit(self, changes: Mapping[Keys, Any]) -> None:
        """Set each value, or with None remove it.

        Raises InputError, and changes nothing, if it will not do.
        """
        self.adopt(changed(self.table, changes))

    def edit_links(self, changes: Mapping[int, Mapping[Keys, Any]]) -> None:
        """As `edit`, with keys within each joint's link."""
        table = self.table
        for joint, values in changes.items():
            link = changed(self.link(joint), values)
            table = with_link(table, joint, self.scene.specs[joint].joint, link)
        self.adopt(table)

    def set_steps(self, first: int, steps: list[Command], more: Mapping[Keys, Any] | None = None) -> None:
        """Put `steps` in place of those from the index `first` on."""
        tables = [*self.table.get("steps", [])[:first], *(table_for(step, self.context) for step in steps)]
        self.edit({("steps",): tables or None, **(more or {})})

    def adopt(self, table: dict[str, Any]) -> None:
        """Replace all the tables, as one edit."""
        if table == self.table:
            return
        try:
            version = self._version(table)
        except SceneError as error:
            raise InputError(_sentence(error.problem)) from None
        if self._sealed:
            self._undone = [*self._undone[-_MOST_UNDONE:], _Version(self.table, self._plain)]
        self._redone, self._sealed = [], False
        self._become(version)

    def _version(self, table: dict[str, Any]) -> _Version:
        if len(repr(table)) > max(0.7e6 * MOST_MEGABYTES, 1.02 * len(repr(self._source.table))):
            raise InputError(
                f"The scene would pass the limit of {MOST_MEGABYTES} MB. Save it, and start another."
            )
        scene = self._build(changed(table, {("arm", "start"): None, ("steps",): None}))
        start = self.scene.given_start
        if start and table["arm"].get("start") == self.table["arm"].get("start"):  # new limits move it too
            fits = len(start) == scene.arm.joint_count
            if fits and scene.arm.limits.violation(start):
                inside = (
                    scene.arm.limits.clamp(scene.arm.limits.fit(start, start) or start) / scene.arm.scales
                )
                table = changed(table, {("arm", "start"): list(map(tidy, inside.tolist()))})
        scene, before = self._build(table, self._steps), self._plain
        if scene.body.arm is before.arm:  # trying a load, or no gravity, resizes no motor until the next save
            scene = replace(
                scene, duty=before.duty._replace(jumps=scene.duty.jumps, torques=scene.duty.torques)
            )
        scene.body  # noqa: B018
        return _Version(table, scene)

    def _build(self, table: dict[str, Any], steps: StepReader | None = None) -> Scene:
        return build_scene(self._source._replace(table=table), steps)

    def _become(self, version: _Version) -> None:
        self.table, self._plain = version
        self.scene = self._adapter(self._plain) if self._adapter else self._plain
        self._stamps = {path: self._stamps.get(path, mark) for path, mark in self._look().items()}
        self.on_change()

    def adapt(self, adapter: Callable[[Scene], Scene] | None) -> None:
        """From now on `scene` is what `adapter` makes of the tables' own. That is never saved."""
        self._adapter, before = adapter, self.scene
        self.scene = adapter(self._plain) if adapter else self._plain
        if self.scene is not before:
            self.on_change()

    def seal(self) -> None:
        """Begin a new gesture. All the edits of one, such as a slider's drag, are undone together."""
        self._sealed = True

    def undo(self) -> bool:
        """Returns whether there was anything to undo."""
        return self._go_back(self._undone, self._redone)

    def redo(self) -> bool:
        """Returns whether there was anything to redo."""
        return self._go_back(self._redone, self._undone)

    def _go_back(self, taken: list[_Version], left: list[_Version]) -> bool:
        if not taken:
            return False
        left.append(_Version(self.table, self._plain))
        self._sealed, (table, scene) = True, taken.pop()
        self._become(_Version(table, replace(scene, path=self.scene.path, source=self.scene.source)))
        return True

    def text(self, folder: Path) -> str:
        """As it would be saved in `folder`."""
        return scene_text(self._for(self.table, folder), self._source.text)

    def _for(self, table: dict[str, Any], folder: Path) -> dict[str, Any]:
        table = moved_to(table, self._source.folder, folder)
        if self.path is None:  # it is the user's scene now, and goes by its file's name
            table = changed({"format": FORMAT, **table}, {("name",): None, ("description",): None})
        return table

    def save(self, path: Path) -> None:
        target = path.resolve()
        text = self.text(target.parent)
        windows = target == self.path and target.is_file() and b"\r\n" in target.read_bytes()[:5000]
        with writing(path) as temporary:
            temporary.write_text(text, encoding="utf-8", newline="\r\n" if windows else "\n")
            source = read_file(temporary, str(path))._replace(
                path=target, title=target.stem, xacro=self._source.xacro
            )
            scene = build_scene(source, steps := StepReader())  # before it replaces anything
        steps.remember(source.table.get("steps", []), self.scene.steps)  # so that playback goes on
        scene, self._steps = replace(scene, steps=self.scene.steps), steps
        if source.folder != self._source.folder or self.path is None:
            for versions in (self._undone, self._redone):
                versions[:] = [_Version(self._for(table, source.folder), old) for table, old in versions]
        self._source, self._stamps, self._sealed = source, {}, True
        self._become(_Version(source.table, scene))

    def _look(self) -> dict[Path, object]:
        return {path: stamp(path) for path in self.scene.files}

    def touched(self) -> bool:
        """Whether any of its files has been written since the last look."""
        before, self._stamps = self._stamps, self._look()
        return before != self._stamps

    @property
    def differs_on_disk(self) -> bool:
        """Whether its file holds something else than was last opened or saved."""
        path = self._source.path
        try:
            text = read_text(path, MOST_MEGABYTES) if path and path.exists() else self._source.text
        except SceneError:
            return True
        return text.replace("\xa0", " ") != self._source.text.replace("\xa0", " ")

    def reread(self) -> "SceneDocument":
        """Its file as it is now."""
        source = self._source
        return SceneDocument(
            read_file(source.path, source.label)._replace(xacro=source.xacro) if source.path else source
        )

    def refresh(self) -> None:
        """Read the files that it names again, and keep the edits."""
        steps = StepReader()
        version, self._steps = _Version(self.table, self._build(self.table, steps)), steps
        self._become(version)
