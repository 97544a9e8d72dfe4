"""The strips round the view: the toolbar, the timeline and the status line."""

from functools import partial

from pygame import Rect

from armsim.kinematics.manipulability import singular_warning
from armsim.units import number
from armsim.window.menus import file_menu, view_menu
from armsim.window.questions import Action
from armsim.window.session import Notice, Session
from armsim.window.widgets import Widgets
from armsim.window.workbench import ARMS, Workbench

Tool = tuple[str, Action, bool, str]  # label, action, whether it is on, hint
_MOST_MARKS = 150
_REAL_ARM = {"following": ["Real arm: Esc stops it"], "stopped": ["Real arm stopped"]}


def _tools(bench: Workbench) -> list[list[Tool]]:
    session, arm = bench.session, bench.session.scene.arm
    like_mearm = arm.shape and arm.joint_count == 3 and not session.scene.design.robot
    present = (
        3 if like_mearm else arm.joint_count - 1 if arm.dimensions == 2 and arm.joint_count <= 3 else None
    )

    def flip(owner: object, name: str) -> Action:
        return lambda: setattr(owner, name, not getattr(owner, name))

    labels = ("1 link", "2 links", "3 links", "meArm")
    return [
        [
            (
                label,
                partial(bench.choose_arm, ARMS[i]),
                i == present,
                f"Start afresh with this arm ({i + 1}).",
            )
            for i, label in enumerate(labels)
        ],
        [
            (
                "Scenes",
                partial(setattr, bench, "dialog", "scenes"),
                False,
                "Open an example or a lesson (O).",
            ),
            ("File", partial(file_menu, bench), False, "Open, save and export."),
        ],
        [
            (
                "Traces",
                partial(bench.toggle, "traces"),
                bench.shown.traces,
                "The paths of the tip and the joints (T). C clears them.",
            ),
            ("Plots", flip(bench, "plots"), bench.plots, "The selected joint's angle, error and torque (G)."),
            (
                "Explain",
                partial(bench.toggle, "working"),
                bench.shown.working,
                "Show how the angles are found (X).",
            ),
        ],
        [
            (
                "Jog tip",
                flip(bench, "jogs_tip"),
                bench.jogs_tip,
                "The arrow keys move the tip, and not one joint (Tab).",
            ),
            ("Flip elbow", bench.flip_elbow, False, "Reach the same point the other way (E)."),
        ],
        [
            (
                "Pause",
                flip(session, "paused"),
                session.paused,
                "Pause or go on (Space). Paused, the plots can be read.",
            ),
            ("Reset", bench.reset, False, "Go back to the start (R)."),
        ],
        [
            ("View", partial(view_menu, bench), False, "Theme, full screen, text size, configuration space."),
            ("Help", partial(setattr, bench, "dialog", "help"), False, "Every key and gesture (H)."),
        ],
    ]


def draw_toolbar(widgets: Widgets, rect: Rect, bench: Workbench) -> None:
    canvas, px = widgets.canvas, widgets.canvas.px
    canvas.fill(rect, canvas.theme.panel)
    canvas.fill(Rect(rect.x, rect.bottom - 1, rect.width, 1), canvas.theme.border)
    groups, x = _tools(bench), rect.x + px(8)
    padding, gap = (px(13), px(7)) if rect.width < px(1050) else (px(22), px(16))
    for group in groups:
        widths = [canvas.measure(tool[0], 12) + padding for tool in group]
        if group is groups[-1]:
            x = rect.right - px(6) - sum(widths) - px(2) * len(group)
        for tool, width in zip(group, widths, strict=True):
            widgets.button(Rect(x, rect.centery - px(14), width, px(28)), *tool)
            x += width + px(2)
        x += gap


def draw_timeline(widgets: Widgets, rect: Rect, session: Session) -> None:
    canvas, px, theme, timeline = widgets.canvas, widgets.canvas.px, widgets.canvas.theme, session.timeline
    if timeline is None:
        return
    simulation, count = session.simulation, len(session.scene.steps)
    canvas.fill(rect, theme.panel)
    now = simulation.time if session.on_script else 0.0
    duration = max(timeline.duration, now if simulation.playing else 0.0, 0.001)
    now = min(now, duration)
    label = (
        f"Step {min(len(simulation.reports) + 1, count)} of {count}" if session.on_script else "R plays it"
    )
    canvas.text(label, (rect.x + px(10), rect.centery), size=12)
    clock = f"{now:.1f} / {duration:.1f}{'' if timeline.complete else '+'} s"
    canvas.text(clock, (rect.right - px(10), rect.centery), theme.muted, 12, "midright")
    left = px(28) + canvas.measure(f"Step {count} of {count}", 12)
    track = Rect(
        rect.x + left, rect.y + 2, rect.width - left - px(84 + 14 * (duration >= 100)), rect.height - 4
    )
    for report in timeline.scout.reports if count <= _MOST_MARKS else ():
        x = track.x + px(7) + round((track.width - px(14)) * report.start / duration)
        canvas.fill(
            Rect(x, rect.centery - px(7), 1 if report.ok else px(3), px(14)),
            theme.border if report.ok else theme.warning,
        )
    hint = "Drag to any time in the scene."
    widgets.slider(
        track, "timeline", now / duration, lambda share: session.seek(share * duration), theme.accent, hint
    )


def status(bench: Workbench) -> Notice:
    session, simulation = bench.session, bench.session.simulation
    arm, plan = simulation.arm, simulation.plan
    if session.notice:
        return session.notice
    if bench.rig.state == "connecting":
        return Notice(f"Connecting to {bench.rig.port}…")
    if bench.rig.state == "asking":
        return Notice("The real arm waits for Start, in the Drive tab.")
    if simulation.thinking:
        return Notice("Looking for a route…")
    if bench.edits_world:
        return Notice(
            "Drag a thing to move it, or its handles to resize it. Elsewhere, a click moves the arm."
        )
    if not simulation.motors_on:
        return Notice("The motors are off. M, or a click, switches them on again.", True)
    if plan.problem:
        return Notice(plan.problem[0].upper() + plan.problem[1:], True)
    if simulation.playing:
        return Notice(f"Playing {session.scene.name}. A click or a jog takes over.")
    untouched = simulation.last_report is None and simulation.activity is None
    if not untouched and (singular := singular_warning(arm, simulation.joints)):
        return Notice(f"{singular}.", True)
    if simulation.activity:
        return Notice(
            f"{'Step test: moving' if session.testing else 'Moving'} to {arm.unit.point(plan.target)}…"
        )
    if session.on_script:
        return Notice(f"{session.scene.name} has ended. R plays it again.")
    if (held := simulation.loop.environment.held) is not None:
        return Notice(f'Holding "{session.scene.world.part_names[held]}". Click where it is to go.')
    if session.measured and session.measured.ok and session.measured.tip_error is not None:
        return Notice(f"At rest after {session.measured.duration:.2f} s, with {session.measured.miss(arm)}.")
    if session.measured and session.measured.ok:
        elbow = f", elbow {arm.elbow(plan.goal)}," if arm.is_bent(plan.goal) else ""
        return Notice(f"Reached {arm.unit.point(plan.target)}{elbow} in {session.measured.duration:.2f} s.")
    return Notice("Click a target. H shows the keys.")


def draw_status(widgets: Widgets, rect: Rect, bench: Workbench, hint: str) -> None:
    """A message of more than two lines grows upwards, over whatever is there."""
    canvas, px, theme, session = widgets.canvas, widgets.canvas.px, widgets.canvas.theme, bench.session
    notice = status(bench)
    notice = Notice(hint) if hint and not (session.notice and session.notice.warning) else notice
    flags = ["Recording"] * bench.teacher.recording + ["Paused"] * session.paused
    flags += _REAL_ARM.get(bench.rig.state, [])
    flags += [f"{export.doing} {export.share:.0%}"] if (export := bench.exporter.running) else []
    clock = " · ".join([*flags, *[f"speed ×{number(session.speed)}"] * (session.speed != 1)])
    lines = canvas.wrap(notice.text, rect.width - px(34) - canvas.measure(clock, 12, True), 12, most=3)
    more = px(15) * max(len(lines) - 2, 0)
    grown = Rect(rect.x, rect.y - more, rect.width, rect.height + more)
    canvas.fill(grown, theme.panel)
    canvas.fill(Rect(grown.topleft, (rect.width, 1)), theme.border)
    if export:
        canvas.fill(Rect(grown.topleft, (round(rect.width * export.share), px(3))), theme.accent)
    widgets.clickable("status", grown, partial(setattr, session, "notice", None))
    colour = theme.warning if notice.warning else theme.text
    for index, line in enumerate(lines):
        canvas.text(line, (px(10), grown.centery + px(15) * (index - (len(lines) - 1) / 2)), colour, 12)
    canvas.text(clock, (rect.right - px(10), rect.centery), theme.target, 12, "midright", True)


def draw_goal(widgets: Widgets, rect: Rect, bench: Workbench) -> None:
    """A lesson's goal, and the way on to the next."""
    canvas, px, theme, lesson = (
        widgets.canvas,
        widgets.canvas.px,
        widgets.canvas.theme,
        bench.session.scene.lesson,
    )
    if lesson is None:
        return
    checks = bench.session.checks
    met = bool(checks) and all(check.met for check in checks or ())
    canvas.fill(rect, theme.panel)
    canvas.fill(Rect(rect.x, rect.bottom - 1, rect.width, 1), theme.border)
    button = Rect(rect.right - px(96), rect.centery - px(12), px(90), px(24))
    if lesson.next:
        widgets.button(button, "Next lesson", bench.next_lesson, met, "Go on (N).")
    if checks == []:
        return
    lead = canvas.text(
        "Goal met" if met else "Goal",
        (rect.x + px(10), rect.centery),
        theme.accent if met else None,
        bold=True,
    )
    text = "checking…" if checks is None else " · ".join(f"{'✓' if c.met else '✗'} {c}" for c in checks)
    lines = canvas.wrap(text, (button.x if lesson.next else rect.right) - lead.right - px(18), 12, most=2)
    for index, line in enumerate(lines):
        canvas.text(
            line, (lead.right + px(10), rect.centery + px(15) * (index - (len(lines) - 1) / 2)), size=12
        )
