"""What can be said of an instance without solving it."""
