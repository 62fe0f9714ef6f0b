"""Local search on routes."""
