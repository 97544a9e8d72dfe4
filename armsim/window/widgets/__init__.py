"""Immediate-mode widgets, which know nothing of the window that they are in."""
