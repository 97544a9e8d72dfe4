"""How large the window and its parts are drawn."""

from armsim.errors import InputError

SMALLEST = (900, 600)


class Display:
    """Full screen, text size, and the enlarged plot."""

    def __init__(self) -> None:
        self.full_screen, self.size, self.text_size = False, SMALLEST, 1.0
        self.scaling = 1.0  # what the system asks for: 1.5 for 150%
        self.enlarged: int | None = None  # the plot that has the row to itself

    @property
    def scale(self) -> float:
        """Larger on a large window, so that it can be read from the back of a room."""
        width, height = self.size
        grown = self.text_size * max(min(width / 1280, height / 800), self.scaling)
        return int(20 * min(grown, width / SMALLEST[0], height / SMALLEST[1]) + 1e-9) / 20

    def toggle_full_screen(self) -> None:
        self.full_screen = not self.full_screen

    def resize_text(self, notches: int) -> None:
        """Raises InputError where larger text would not fit."""
        scale, before = self.scale, self.text_size
        self.text_size = max(before * 1.12**notches, 0.79)
        if notches > 0 and self.scale == scale:
            self.text_size = before
            raise InputError("There is no room for larger text. Enlarge the window, or press F11.")
