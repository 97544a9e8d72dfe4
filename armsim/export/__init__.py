"""Results as files: logs, pictures, animations and figures."""
