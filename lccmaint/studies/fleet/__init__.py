"""Notebook 05: age standards for a fleet (paper 5)."""
