"""Changes to a scene's tables. Each makes new ones, and shares whatever it does not touch."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from armsim.formats.toml.named_files import BUNDLED, find_file, name_of
from armsim.formats.toml.places import Keys, Location
from armsim.formats.toml.tables import is_on

Table = dict[str, Any]
_MEANT_EMPTY = ("servo", "dh", "pid", "pen", "jaws")  # an empty one says something, so it stays


def changed(table: Table, changes: Mapping[Keys, Any]) -> Table:
    """With each value set at its keys. None removes one, and any table that this leaves empty."""
    for keys, value in changes.items():
        table = _set(table, keys, value)
    return table


def _set(held: Any, keys: Keys, value: Any) -> Any:
    key, rest = keys[0], keys[1:]
    if isinstance(key, int):
        item = _set(held[key], rest, value) if rest else value
        return [*held[:key], *([] if item is None else [item]), *held[key + 1 :]]
    if value is None and key not in held:
        return held
    item = _set(held.get(key, {}), rest, value) if rest else value
    if item is None or (item in ({}, []) and key not in _MEANT_EMPTY):
        return {name: kept for name, kept in held.items() if name != key}
    return {**held, key: item}


def joint_rows(links: list[Any]) -> list[int]:
    """The place in `links` of each joint's entry. Fixed rows lie between them."""
    return [i for i, link in enumerate(links) if not (isinstance(link, dict) and is_on(link.get("fixed")))]


def _link_index(links: list[Any], joint: int, name: str | None) -> int | None:
    """A URDF's joint goes by its `name`, or else by its place."""
    if name is None:
        return joint_rows(links)[joint]
    return next(
        (i for i, link in enumerate(links) if link.get("joint", name if i == joint else None) == name), None
    )


def link_keys(table: Table, joint: int, name: str | None) -> Table:
    """A link's table, even where the scene gives only its length or leaves it out."""
    links = table["arm"].get("links", [])
    index = _link_index(links, joint, name)
    link = {"joint": name} if index is None else links[index]
    return link if isinstance(link, dict) else {"length": link}


def with_link(table: Table, joint: int, name: str | None, link: Table) -> Table:
    """With that link's table replaced."""
    links = list(table["arm"].get("links", []))
    index = _link_index(links, joint, name)
    if index is None:
        if len(link) > 1:  # more than the joint's name
            links.append(link)
    elif list(link) == ["joint"] and all("joint" in other for other in links):
        del links[index]
    else:
        short = list(link) == ["length"] and not all(isinstance(other, dict) for other in links)
        links[index] = link["length"] if short else link
    return changed(table, {("arm", "links"): links})


def with_link_key(table: Table, joint: int, name: str | None, keys: tuple[str, ...], value: Any) -> Table:
    """With one value of a link set, or with None removed. Short forms stay short."""
    link = link_keys(table, joint, name)
    if keys[1:] and isinstance(short := link.get(keys[0]), str):  # as in motor = "sg90"
        link = {**link, keys[0]: {"name": short}}
    link = changed(link, {keys: value})
    if keys[1:] and list(link.get(keys[0], ())) == ["name"]:
        link = {**link, keys[0]: link[keys[0]]["name"]}
    return with_link(table, joint, name, link)


def moved_to(table: Table, old: Path, new: Path) -> Table:
    """For a scene that goes from one folder to another, and must still find the files that it names."""
    places: list[tuple[Keys, Any]] = [(("arm", "urdf"), table["arm"].get("urdf"))]
    for index, step in enumerate(table.get("steps", [])):
        places += [(("steps", index, key), step.get(key)) for key in ("draw", "follow")]
    changes = {}
    for keys, name in places:
        if isinstance(name, str) and not name.startswith(BUNDLED):
            file = old / name.replace("\\", "/")
            if name.endswith("sailboat.svg") or file.is_file():
                file = find_file(name, old, Location(str(old)))
            renamed = name_of(file, new)
            if renamed.startswith(BUNDLED) or (old != new and not Path(name).is_absolute()):
                changes[keys] = renamed
    return changed(table, changes)
