"""The toolbar's menus."""

from dataclasses import dataclass
from functools import partial

from armsim.resources import scene_descriptions, scene_groups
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
        actions, files = self.file_actions, self.files
        first, *exports = self.exporter.entries()
        entries = [
            MenuItem("New arm", "Start afresh from a plain shape.", actions.ask_for_shape, "Ctrl+N"),
            MenuItem("Open", "A scene, a URDF, a drawing or waypoints.", actions.ask_to_open, "Ctrl+O"),
            MenuItem("Save", "The arm, its world and its steps.", files.save, "Ctrl+S", begins_group=True),
            MenuItem("Save as", "Under another name.", files.ask_name, "Ctrl+Shift+S"),
            first._replace(begins_group=True),
            *exports,
            MenuItem("Quit", "", actions.quit, "Ctrl+Q", begins_group=True),
        ]
        self.ui.dialog = Menu("File", entries)

    def lessons_menu(self) -> None:
        """Open the list of bundled lessons."""
        entries, path = [], self.files.document.scene.path
        for name in scene_groups()["Lessons"]:
            _, number, topic = name.split("-", 2)
            entries.append(
                MenuItem(
                    f"{number}. {topic.replace('-', ' ').capitalize().replace(' fk', ' FK')}",
                    scene_descriptions()[name],
                    partial(self.file_actions.open_bundled, name),
                    ticked=path is not None and path.stem == name,
                )
            )
        self.ui.dialog = Menu("Lessons", entries, "Each lesson has a goal to meet")

    def view_menu(self) -> None:
        """Open the View menu."""
        ui, display = self.ui, self.ui.display

        def overlay(label: str, about: str, name: str, key: str) -> MenuItem:
            return MenuItem(label, about, partial(ui.toggle, name), key, getattr(ui.shown, name))

        enlarged, light = ui.plots and display.enlarged is not None, ui.theme.name == "light"
        entries = [
            overlay("Traces", "The paths of the tip and the joints. C clears them.", "traces", "T"),
            overlay("Configuration space", "Joint against joint, beside the arm.", "joint_map", "J"),
            overlay(
                "Collision shapes", "The hulls and rods that the arm collides as.", "collision_shapes", "B"
            ),
            MenuItem("One large plot", "Or click any plot.", partial(ui.enlarge, 0), ticked=enlarged),
            MenuItem("Side panel", "Hide it, to give the arm its room.", ui.toggle_panel, "F9", ui.has_panel),
            MenuItem("Fit the view", "Undo zooming and panning.", self.viewport.fit, "F", begins_group=True),
            MenuItem("Larger text", "As far as the window has room.", partial(ui.resize_text, 1), "Ctrl +"),
            MenuItem("Smaller text", "", partial(ui.resize_text, -1), "Ctrl −"),
            MenuItem("Light theme", "For a bright room.", ui.toggle_theme, "L", light, begins_group=True),
            MenuItem(
                "Full screen", "For a projector.", display.toggle_full_screen, "F11", display.full_screen
            ),
        ]
        ui.dialog = Menu("View", entries)
