"""A plant's logs of flow and pressure."""
