"""Notebook 07: a replacement age from failure records."""
