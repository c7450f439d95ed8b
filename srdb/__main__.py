"""`python -m srdb`, for where the command is not on the PATH."""

from importlib import import_module

if __name__ == "__main__":
    import_module("srdb_cli.main").run()
