"""Commands, the fixed-step loop that carries them out, and what is measured on the way."""
