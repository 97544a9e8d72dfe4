"""Setpoints over time: moves from pose to pose, and paths for the tip."""
