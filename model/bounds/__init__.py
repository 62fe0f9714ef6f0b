"""Lower bounds for instances too large to solve exactly."""
