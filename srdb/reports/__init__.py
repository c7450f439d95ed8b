"""Results as tables and charts, described once and drawn for terminal, file and page."""
