"""The browser workbench. It calls the library, and computes nothing itself."""
