"""The one step that building srdb adds to setuptools'. srdb itself never imports this module.

The workbench needs one 5 MB script of the 64 MB plotly package. So plotly is a requirement of
the build alone, and that script is packed into srdb, with its licence.
"""

from importlib.metadata import files
from pathlib import Path

from setuptools.command.build_py import build_py

_TAKEN_FROM_PLOTLY = {"plotly.min.js": "plotly.min.js", "LICENSE.txt": "plotly-LICENSE.txt"}


class BuildWithChartScript(build_py):
    def run(self) -> None:
        super().run()
        # An editable install runs from the checkout, where git ignores this folder.
        target = Path("." if self.editable_mode else self.build_lib, "srdb", "web", "vendor")
        target.mkdir(parents=True, exist_ok=True)
        installed = {file.name: file for file in files("plotly") or ()}
        for name, packed_name in _TAKEN_FROM_PLOTLY.items():
            (target / packed_name).write_bytes(installed[name].read_binary())
