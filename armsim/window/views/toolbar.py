"""The row of buttons at the top of the window."""

from dataclasses import dataclass
from functools import partial

from pygame import Rect

from armsim.window.files.actions import ARMS, FileActions
from armsim.window.input.controls import ArmControls
from armsim.window.state.dialogs import Action
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.views.menus import Menus
from armsim.window.widgets.basic import Widgets

Tool = tuple[str, Action, bool, str]  # label, action, whether it is on, hint
_MENUS = ("Lessons", "File", "View")


@dataclass(frozen=True)
class Toolbar:
    """Buttons in groups, with the last group at the right."""

    session: Session
    ui: UiState
    controls: ArmControls
    file_actions: FileActions
    menus: Menus

    def _tools(self) -> list[list[Tool]]:
        session, arm = self.session, self.session.arm
        like_mearm = arm.shape and arm.joint_count == 3 and arm.servos and not session.scene.design.robot
        present = (
            ARMS.index("mearm")
            if like_mearm
            else arm.joint_count - 1
            if arm.dimensions == 2 and arm.joint_count <= 3
            else None
        )

        def flip(owner: object, name: str) -> Action:
            return lambda: setattr(owner, name, not getattr(owner, name))

        labels = ("1 link", "2 links", "3 links", "meArm")
        return [
            [
                (
                    label,
                    partial(self.file_actions.choose_arm, ARMS[i]),
                    i == present,
                    f"Start afresh with this arm ({i + 1}).",
                )
                for i, label in enumerate(labels)
            ],
            [
                (
                    "Scenes",
                    partial(self.ui.show_dialog, "scenes"),
                    False,
                    "Open an example or a lesson (O).",
                ),
                ("Lessons", self.menus.lessons_menu, False, "Short lessons in control and kinematics."),
                ("File", self.menus.file_menu, False, "Open, save and export."),
            ],
            [
                (
                    "Plots",
                    flip(self.ui, "plots"),
                    self.ui.plots,
                    "The selected joint's angle, error and torque (G).",
                ),
                (
                    "Explain",
                    partial(self.ui.toggle, "working"),
                    self.ui.shown.working,
                    "Show how the angles are found (X).",
                ),
            ],
            [
                (
                    "Jog tip",
                    flip(self.ui, "jogs_tip"),
                    self.ui.jogs_tip,
                    "The arrow keys move the tip, and not one joint (Tab).",
                ),
                ("Flip elbow", self.controls.flip_elbow, False, "Reach the same point the other way (E)."),
            ],
            [
                (
                    "Pause",
                    flip(session, "paused"),
                    session.paused,
                    "Pause or go on (Space). Paused, the plots can be read.",
                ),
                ("Reset", self.controls.reset, False, "Go back to the start (R)."),
            ],
            [
                ("View", self.menus.view_menu, False, "Traces, the panel, the theme, text size, and more."),
                ("Help", partial(self.ui.show_dialog, "help"), False, "Every key and gesture (H)."),
            ],
        ]

    def draw(self, widgets: Widgets, rect: Rect) -> None:
        canvas, px = widgets.canvas, widgets.canvas.px
        canvas.fill(rect, canvas.theme.panel)
        canvas.fill(Rect(rect.x, rect.bottom - 1, rect.width, 1), canvas.theme.border)
        groups, x = self._tools(), rect.x + px(8)
        padding, gap = (px(12), px(5)) if rect.width < px(1050) else (px(22), px(16))
        for group in groups:
            widths = [
                canvas.measure(label, 12) + padding + (px(9) if label in _MENUS else 0) for label, *_ in group
            ]
            if group is groups[-1]:
                x = rect.right - px(6) - sum(widths) - px(2) * len(group)
            for tool, width in zip(group, widths, strict=True):
                widgets.button(Rect(x, rect.centery - px(14), width, px(28)), *tool, drops=tool[0] in _MENUS)
                x += width + px(2)
            x += gap
