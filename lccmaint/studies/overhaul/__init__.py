"""Notebook 04: overhaul and replacement (paper 4)."""
