"""Each result as a View: its rows, tables and charts."""
