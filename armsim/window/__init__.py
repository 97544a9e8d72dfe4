"""The window: its event loop, its input and its panels."""

import armsim.render  # noqa: F401 (it hides pygame's banner, so it must come before pygame)
