"""Step one: from a file or a DataFrame to a grid of cells, and back."""
