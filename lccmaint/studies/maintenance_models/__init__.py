"""Notebook 03: inspection, replacement and learning policies (paper 3)."""
