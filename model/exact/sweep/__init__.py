"""The sweeps over the objectives, and what they have proven so far."""
