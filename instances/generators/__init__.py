"""Instances from a seed."""
