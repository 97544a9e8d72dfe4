"""The window: its event loop, its input and its panels."""

import sys
from importlib import import_module

import armsim.render  # noqa: F401 (it hides pygame's banner, so it must come before pygame)

# pygame does without pkg_resources, but loads it where it finds it, which is most of its import's time.
if "pkg_resources" not in sys.modules:
    sys.modules["pkg_resources"] = None  # type: ignore[assignment]
    try:
        import_module("pygame")
    finally:
        del sys.modules["pkg_resources"]
