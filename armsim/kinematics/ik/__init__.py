"""Inverse kinematics: in closed form where the shape allows, and else by search. Start at `protocol`."""
