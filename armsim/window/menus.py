"""The File and View menus."""

from functools import partial

from armsim.window.questions import Entry, Menu
from armsim.window.workbench import Workbench


def file_menu(bench: Workbench) -> None:
    entries = [
        Entry("Open", "A scene, a URDF, a drawing or waypoints (Ctrl+O)", bench.ask_to_open),
        Entry("Save", "The arm, its world and its steps (Ctrl+S)", bench.filing.save),
        Entry("Save as", "Under another name (Ctrl+Shift+S)", bench.filing.ask_name),
    ]
    bench.dialog = Menu("File", entries + bench.exporter.entries())


def view_menu(bench: Workbench) -> None:
    other = "Light" if bench.theme.name == "dark" else "Dark"
    entries = [
        Entry("Theme", f"{other} colours (L)", bench.toggle_theme),
        Entry("Full screen", "For a projector (F11)", bench.projector.toggle_full_screen),
        Entry(
            "Larger text", "As far as the window has room (Ctrl +)", partial(bench.projector.resize_text, 1)
        ),
        Entry("Smaller text", "(Ctrl −)", partial(bench.projector.resize_text, -1)),
        Entry("One large plot", "Or click any plot", partial(bench.enlarge, 0)),
        Entry(
            "Configuration space",
            "Joint against joint, beside the arm (J)",
            partial(bench.toggle, "joint_map"),
        ),
        Entry("Fit the view", "Undo zooming and panning (F)", bench.fit),
    ]
    bench.dialog = Menu("View", entries)
