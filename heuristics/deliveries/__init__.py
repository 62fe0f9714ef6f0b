"""The best quantities for fixed routes, as a min-cost flow."""
