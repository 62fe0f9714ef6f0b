"""Indicators, comparison, simulation, figures and the report."""
