"""Views of the parts of a report."""
