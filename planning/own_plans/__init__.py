"""A planner's own routes."""
