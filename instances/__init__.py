"""Readers, writers, generators and bundled instances."""

TOYS = ("plain", "awkward", "gaps")  # bundled, and small enough for every solver
