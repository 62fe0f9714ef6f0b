"""A relaxation that sees packing: each column is a route with its load, and columns are priced."""
