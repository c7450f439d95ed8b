"""Views of pipes, pumps and networks."""
