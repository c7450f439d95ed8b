"""Views of the design studies."""
