"""Step three: from tables to the records of an instance."""
