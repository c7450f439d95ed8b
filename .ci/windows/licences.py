"""The licence of everything in the download, gathered in one folder with a list."""

import json
import re
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_PUBLIC_DOMAIN = {"libsqlite"}
_LEFT_OUT = {"pip"}  # it comes with Python and with sqlite-utils, and srdb has no use for it


@dataclass(frozen=True)
class Component:
    name: str
    version: str
    licence: str
    texts: list[Path]


def _from_conda(prefix: Path) -> Iterator[Component]:
    for path in prefix.glob("conda-meta/*.json"):
        record = json.loads(path.read_text())
        folder = Path(record["extracted_package_dir"], "info", "licenses")
        texts = [text for text in folder.rglob("*") if text.is_file()]
        yield Component(record["name"], record["version"], record["license"], texts)


def _licence_name(wheel: Distribution) -> str:
    metadata = wheel.metadata
    classifiers = [
        line for line in metadata.get_all("Classifier", []) if line.startswith("License")
    ]
    names = [line.rpartition(" :: ")[2] for line in classifiers]
    stated = metadata.get_all("License-Expression") or names or metadata.get_all("License", [])
    return "; ".join(name for name in stated if "\n" not in name) or "See its text"


def _from_wheels(library: Path) -> Iterator[Component]:
    for wheel in distributions(path=[str(library)]):
        texts = [
            library / file
            for file in wheel.files or ()
            if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyi")
        ]
        yield Component(wheel.name, wheel.version, _licence_name(wheel), texts)


def _chart_script(library: Path) -> Component:
    folder = library / "srdb" / "web" / "vendor"
    version = re.findall(r"plotly\.js v(\S+)", (folder / "plotly.min.js").read_text("utf-8"))[0]
    return Component("plotly.js", version, "MIT", [folder / "plotly-LICENSE.txt"])


def _free_name(folder: Path, text: Path) -> Path:
    """A wheel may hold many a LICENSE, deep in its folders: one for each part that it took in."""
    name, parents = text.name, iter(text.parents)
    while any(name.lower() == taken.name.lower() for taken in folder.iterdir()):
        name = f"{next(parents).name}-{name}"
    return folder / name


def gather(prefix: Path, library: Path, target: Path) -> None:
    """Stop the build if a package comes with no licence text."""
    found = [*_from_conda(prefix), *_from_wheels(library), _chart_script(library)]
    components = [component for component in found if component.name not in _LEFT_OUT]
    lacking = {component.name for component in components if not component.texts} - _PUBLIC_DOMAIN
    if lacking:
        sys.exit(f"No licence text was found for: {', '.join(sorted(lacking))}.")
    lines = []
    for component in sorted(components, key=lambda component: component.name.lower()):
        lines.append(f"{component.name:22}{component.version:14}{component.licence}\n")
        folder = target / component.name
        for text in sorted(component.texts, key=lambda text: len(text.parts)):
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(text, _free_name(folder, text))
    (target / "Contents.txt").write_text("".join(lines), newline="\r\n")
