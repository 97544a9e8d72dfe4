"""A floor, obstacles and parts, and how far the arm is from each."""
