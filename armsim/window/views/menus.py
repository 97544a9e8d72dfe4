"""The File and View menus."""

from dataclasses import dataclass
from functools import partial

from armsim.window.files.actions import FileActions
from armsim.window.files.exporter import Exporter
from armsim.window.files.manager import FileManager
from armsim.window.state.dialogs import Menu, MenuItem
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport


@dataclass(frozen=True)
class Menus:
    """Builds each menu as it is opened, since its items depend on the moment."""

    ui: UiState
    viewport: Viewport
    files: FileManager
    file_actions: FileActions
    exporter: Exporter

    def file_menu(self) -> None:
        """Open the File menu."""
        entries = [
            MenuItem(
                "Open", "A scene, a URDF, a drawing or waypoints (Ctrl+O)", self.file_actions.ask_to_open
            ),
            MenuItem("Save", "The arm, its world and its steps (Ctrl+S)", self.files.save),
            MenuItem("Save as", "Under another name (Ctrl+Shift+S)", self.files.ask_name),
        ]
        self.ui.dialog = Menu("File", entries + self.exporter.entries())

    def view_menu(self) -> None:
        """Open the View menu."""
        other = "Light" if self.ui.theme.name == "dark" else "Dark"
        entries = [
            MenuItem("Theme", f"{other} colours (L)", self.ui.toggle_theme),
            MenuItem("Full screen", "For a projector (F11)", self.ui.display.toggle_full_screen),
            MenuItem(
                "Larger text",
                "As far as the window has room (Ctrl +)",
                partial(self.ui.display.resize_text, 1),
            ),
            MenuItem("Smaller text", "(Ctrl −)", partial(self.ui.display.resize_text, -1)),
            MenuItem("One large plot", "Or click any plot", partial(self.ui.enlarge, 0)),
            MenuItem(
                "Configuration space",
                "Joint against joint, beside the arm (J)",
                partial(self.ui.toggle, "joint_map"),
            ),
            MenuItem(
                "Collision shapes",
                "The hulls and rods that the arm collides as (B)",
                partial(self.ui.toggle, "collision_shapes"),
            ),
            MenuItem("Fit the view", "Undo zooming and panning (F)", self.viewport.fit),
        ]
        self.ui.dialog = Menu("View", entries)
