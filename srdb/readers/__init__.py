"""Bytes → grid of cells → tables → columns by name and unit → flow curves."""
