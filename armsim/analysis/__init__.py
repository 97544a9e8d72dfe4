"""Questions about a scene that take more than one run: motor sizing and tuning."""
