"""Real distances and driving times, from a map or a routing server."""
