"""From a command to the stages that carry it out. Start at `planner.plan`."""
