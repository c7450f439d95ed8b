"""Branched and looped networks, on the same line hydraulics as a single pipeline."""
