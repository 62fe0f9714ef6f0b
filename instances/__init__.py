"""Readers, writers, generators and bundled instances."""
