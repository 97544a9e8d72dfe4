"""The open scene's document, and the editors that change it."""
