"""Step two: from cells to values, under their headings."""
