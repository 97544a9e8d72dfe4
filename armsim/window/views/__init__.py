"""The regions of the window: bars, panel and dialogs."""
