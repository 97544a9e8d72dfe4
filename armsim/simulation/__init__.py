"""The loop that carries commands out, its log and its timeline."""
