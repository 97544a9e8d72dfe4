"""The window's own settings and selections, none of which is saved with a scene."""

from armsim.render.scene_view import Shown
from armsim.render.theme import load_theme
from armsim.window.state.dialogs import Action, Dialog
from armsim.window.state.display import Display
from armsim.window.state.preferences import load_preferences, save_preferences
from armsim.window.state.session import Session


class UiState:
    """The theme, the open tab and dialog, the selected joint, and what is switched on."""

    def __init__(self, session: Session, theme: str) -> None:
        self._session = session
        self.theme, self.shown, self.display = load_theme(theme), Shown(), Display()
        self.tab, self.plots, self.joint, self.jogs_tip = "Joints", False, 0, False
        self.build_page, self.advanced = "Arm", False  # which half of Build is open, and how much of it
        self.has_panel = True
        self.dialog: Dialog = None
        self.running, self.wants_screenshot = True, False

    def show_dialog(self, dialog: Dialog) -> None:
        """None closes the one that is open."""
        self.dialog = dialog

    def answer(self, action: Action) -> None:
        """Close the dialog, and do what was chosen in it."""
        self.dialog = None
        action()

    def show_topic(self, topic: str) -> None:
        """Open the tab and the overlay that a lesson is about."""
        self.tab = {"gains": "Tune", "maths": "Maths"}.get(topic, "Joints")
        self.plots, self.shown.working = topic == "gains", topic == "maths"
        self.shown.joint_map = topic == "map"
        self.shown.ellipse = topic == "ellipse"
        self.has_panel = True

    @property
    def edits_world(self) -> bool:
        """Whether a drag in the view moves obstacles and parts."""
        return self.has_panel and self.tab == "Build" and self.build_page == "World"

    def toggle_world(self) -> None:
        """Open or leave the World page of Build."""
        self.tab, self.build_page = ("Joints", "Arm") if self.edits_world else ("Build", "World")
        self.has_panel = True

    def toggle_panel(self) -> None:
        self.has_panel = not self.has_panel

    def enlarge(self, plot: int) -> None:
        """Give this plot the whole row, or go back to all three."""
        display = self.display
        display.enlarged, self.plots = plot if display.enlarged is None or not self.plots else None, True

    def select(self, joint: int) -> None:
        """Counting round, so that -1 is the last joint."""
        self.joint = joint % self._session.arm.joint_count

    def toggle(self, name: str) -> None:
        """Switch one of the overlays, by its name in `Shown`."""
        setattr(self.shown, name, not getattr(self.shown, name))
        if name == "joint_map" and self._session.arm.joint_count < 2:
            self._session.tell(
                "Configuration space shows one joint against another, and this arm has only one."
            )
        if name == "ik_failures" and not self._session.code.functions.ik:
            self.shown.ik_failures = False
            self._session.tell(
                "I shades where your own ik is wrong. Name its file: armsim ARM --code mine.py"
            )
        if name in ("working", "frames") and getattr(self.shown, name):
            self.tab = "Maths"

    def show_tab(self, tab: str) -> None:
        self.tab, self.plots = tab, self.plots or tab == "Tune"

    def toggle_theme(self) -> None:
        self.theme = load_theme("light" if self.theme.name == "dark" else "dark")
        save_preferences(load_preferences()._replace(theme=self.theme.name))

    def resize_text(self, notches: int) -> None:
        """The size is remembered, as the theme is."""
        self.display.resize_text(notches)
        save_preferences(load_preferences()._replace(text_size=self.display.text_size))
