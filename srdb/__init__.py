"""srdb: an open sludge rheology database, correlation fitter and pipeline calculator.

The public API is the names in `__init__.pyi`. Each is imported on first use, so that
`import srdb` stays quick. Submodules are internal, and may change.
"""

import sys

if sys.version_info < (3, 11):  # noqa: UP036 (pip checks this too, but a checkout can be run as it is)
    sys.exit(f"srdb needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
