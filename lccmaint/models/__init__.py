"""Maintenance policies, one a module."""
