"""Notebook 02: the variance of life-cycle cost (paper 2)."""
