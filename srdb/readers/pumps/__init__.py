"""Pump curves, from makers' tables and EPANET files."""
