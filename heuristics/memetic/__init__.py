"""How a child is made with local search."""
