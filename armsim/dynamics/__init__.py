"""Masses, motors, the equations of motion and their integration."""
