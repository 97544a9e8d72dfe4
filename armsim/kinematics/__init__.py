"""Geometry: where the tip is, and which angles put it somewhere. Radians and metres throughout."""
