"""Checking a design: every case, fluid and pump, against each thing that can go wrong."""
