"""How large the window's parts are drawn."""

SMALLEST = (900, 600)


def interface_scale(size: tuple[int, int], text_size: float = 1.0) -> float:
    """Larger on a large window, so that it can be read from the back of a room."""
    grown = text_size * max(min(size[0] / 1280, size[1] / 800), 1.0)
    return int(20 * min(grown, size[0] / SMALLEST[0], size[1] / SMALLEST[1]) + 1e-9) / 20
