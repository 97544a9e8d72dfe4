"""Logs of real hardware, as their owners have them."""
