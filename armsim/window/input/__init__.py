"""The keyboard and the mouse, and the commands that they send to the arm."""
