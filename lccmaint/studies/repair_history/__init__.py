"""Notebook 11: wear and a replacement age from work orders."""
