"""The network file, and its cases."""
