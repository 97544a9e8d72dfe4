"""What the window shows and plays. Views read it, and input changes it."""
