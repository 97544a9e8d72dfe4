"""A user's own FK, IK and controller: loading them, calling them, and saying where they went wrong."""
