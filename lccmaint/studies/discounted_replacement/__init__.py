"""Notebook 01: age and block replacement with discounting (paper 1)."""
