"""Fluids, pipes, fittings and pumps, in SI. Knows no database."""
