"""Surveyed routes."""
