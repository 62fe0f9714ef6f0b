"""Pyomo formulations and the epsilon-constraint sweep."""
