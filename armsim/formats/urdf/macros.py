"""Xacro: URDF with macros. Expanding them evaluates Python, so it is done only on the user's word."""

import io
import re
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

from armsim.errors import SceneError, install_hint
from armsim.files import read_text
from armsim.formats.urdf.document import MOST_MEGABYTES, Element, parse

_IDLE = ("xacro:property", "xacro:arg")  # often left behind in plain files, where nothing uses them


def _first_macro(robot: Element) -> Element | None:
    for part in robot.children:
        for element in part.walk():
            if element.tag.startswith("xacro:") and element.tag not in _IDLE:
                return element
            values = " ".join(element.attributes.values()) if part.tag in ("link", "joint") else ""
            if any(mark in values for mark in ("${", "$(arg ", "$(eval ")):
                return element
    return None


def _expand(path: Path, text: str) -> tuple[str, list[Path]]:
    try:
        xacrodoc, xacro = import_module("xacrodoc"), import_module("xacro")
    except ImportError:
        problem = f"expanding xacro needs the package xacrodoc. {install_hint('xacrodoc')}"
        raise SceneError(str(path), problem) from None
    xacro.all_includes.clear()
    xacro.init_stacks(str(path.absolute()))  # or includes would be looked for in the working folder
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            xacrodoc.packages.reset()
            # A downloaded package often lacks its package.xml, and is known only by its folder's name.
            folders = list(path.resolve().parents)[2::-1]
            xacrodoc.packages.update_package_cache({folder.name: folder for folder in folders})
            xacrodoc.packages.walk_up_from(path.resolve())
            text = xacrodoc.XacroDoc.from_string(text.lstrip(), resolve_packages=False).dom.toxml()
    except (Exception, SystemExit) as error:  # the file's own code may raise anything
        why = " ".join(re.sub(r"<class .*?>:", "", str(error)).split())[:300] or type(error).__name__
        problem = f"xacro cannot expand it ({why}). Mend that, or keep it in its package's folder."
        raise SceneError(str(path), problem) from None
    if len(text) > MOST_MEGABYTES * 1_000_000:
        raise SceneError(str(path), f"it expands past the limit of {MOST_MEGABYTES} MB. Keep only the arm.")
    return text, [Path(name) for name in xacro.all_includes]


def open_description(path: Path, xacro: bool) -> tuple[Element, list[Path]]:
    """The <robot> element with no macro left in it, and the files that it came from."""
    text = read_text(path, MOST_MEGABYTES)
    robot, included = parse(text, str(path)), list[Path]()
    macro = _first_macro(robot)
    if macro or path.suffix.lower() == ".xacro":
        if not xacro:
            problem = (
                "this is a xacro file, and expanding it runs the code in it. "
                "If you trust it, add --xacro (in Python, xacro=True)."
            )
            raise SceneError(str(path), problem, macro.place if macro else "")
        text, included = _expand(path, text)
        robot = parse(text, str(path), "line {} once expanded")
    if robot.tag != "robot":
        raise robot.error(f"this is <{robot.tag[:30]}>, not a URDF's <robot>. Export the arm as URDF.")
    return robot, [path, *included]
