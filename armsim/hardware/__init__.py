"""A real arm, over a serial port."""
