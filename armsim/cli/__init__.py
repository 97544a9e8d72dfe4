"""The `armsim` command."""
