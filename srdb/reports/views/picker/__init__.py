"""Views of correlations and picks."""
