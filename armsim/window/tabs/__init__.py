"""The tabs of the side panel. Each is a function that fills a column."""
