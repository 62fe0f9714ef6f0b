"""Readers of the public benchmark files."""
