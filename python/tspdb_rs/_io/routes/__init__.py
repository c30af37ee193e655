"""A solution in each of its formats."""
