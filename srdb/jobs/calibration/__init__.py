"""A fluid from a running line's own flows and pressures."""
