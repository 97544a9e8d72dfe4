"""One PID for each joint, gains to start from, and measures of how well they do."""
