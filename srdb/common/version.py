"""The version of the program."""

VERSION = __version__ = "0.1.0"
