"""Instances, solutions and errors. Nothing here knows how to solve, read or write."""
