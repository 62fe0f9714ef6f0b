"""Distances, driving times and shapes from real roads."""
