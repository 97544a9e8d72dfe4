"""The tabs of the side panel. Each has a `draw` that fills a column."""
