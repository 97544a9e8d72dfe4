"""What was released stays, and a new public name is a documented one."""

import dataclasses
import inspect
import re
from pathlib import Path

import armsim

LINES = Path(__file__).with_name("released-names.txt").read_text(encoding="utf-8").splitlines()[1:]
RELEASED = {name: re.findall(r"\w+", rest) for name, _, rest in (line.partition("(") for line in LINES)}


def surface():
    """Each public name, and what it stands for."""
    instances = {
        "PlanarArm": armsim.PlanarArm([2, 1]),
        "DHArm": armsim.load_arm("mearm"),
        "Simulation": armsim.Simulation(armsim.load_scene("2,1")),
        "SceneError": armsim.SceneError("", ""),
        "Unreachable": armsim.Unreachable("", (), ()),
    }
    found = {name: getattr(armsim, name) for name in armsim.__all__}
    for name, exported in list(found.items()):
        if isinstance(exported, type):
            fields = dataclasses.fields(exported) if dataclasses.is_dataclass(exported) else ()
            members = {*dir(instances.get(name, exported)), *(field.name for field in fields)}
            for member in members - set(dir(Exception)):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = getattr(exported, member, None)
    return found


def test_every_released_name_is_still_there_with_its_parameters_in_order():
    found = surface()
    assert not RELEASED.keys() - found.keys()
    for name, released in RELEASED.items():
        if released:
            present = [each for each in inspect.signature(found[name]).parameters if each != "self"]
            assert [each for each in present if each in released] == released, name


def test_every_new_public_name_is_in_the_manual():
    pages = (Path(__file__).parent.parent / "docs").glob("*.md")
    manual = " ".join(page.read_text(encoding="utf-8") for page in pages if page.stem != "architecture")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", manual))))
    assert not [name for name in surface().keys() - RELEASED.keys() if name.split(".")[-1] not in documented]
