"""Windows' display scaling. The window gets real pixels, to stay sharp, and so must enlarge its own text."""

import ctypes
import sys

import pygame

_UNSCALED_DPI = 96


def display_scaling() -> float:
    """1.5 for 150%, on the monitor that holds the window, or on the main one before it opens."""
    dpi = 0
    if sys.platform == "win32" and pygame.display.get_driver() == "windows":
        user32 = ctypes.windll.user32
        if pygame.display.get_surface():
            dpi = user32.GetDpiForWindow(ctypes.c_void_p(pygame.display.get_wm_info()["window"]))
        else:
            dpi = user32.GetDpiForSystem()
    return max(dpi / _UNSCALED_DPI, 1.0)
