"""Discounting, lifetimes, renewal theory, the global search and simulation."""
