"""Local search across periods: which visits to make, and what each brings."""
