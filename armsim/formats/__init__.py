"""The files that users bring, and the scenes that they save."""
