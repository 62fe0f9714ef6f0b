"""PICEA-g-td and its baselines."""
