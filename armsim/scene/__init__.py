"""Scene files, and the waypoint and SVG files that they name."""
