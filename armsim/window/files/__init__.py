"""Opening, saving, exporting, logging, and recovery of unsaved work."""
