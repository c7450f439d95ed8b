"""Build dist/srdb-windows.zip on Linux. docs/windows.md describes what is in it."""

import io
import shutil
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import dlls
import licences
from fetching import (
    HERE,
    PYTHON_VERSION,
    ROOT,
    build_wheel,
    check_all_pinned,
    conda,
    conda_pins,
    install_wheels,
)

from srdb.common.folders import DOWNLOAD_MARK
from srdb.common.version import VERSION

NAME = "srdb-windows"
STEM = f"python{PYTHON_VERSION.replace('.', '')}"
LAUNCHERS = {
    "srdb workbench.exe": "srdb_cli.launchers:workbench",
    "srdb prompt.exe": "srdb_cli.launchers:prompt",
    "bin/srdb.exe": "srdb_cli.main:run",
}
UNUSED_IN_PYTHON = (
    *("__pycache__", "site-packages", "ensurepip", "venv", "lib2to3", "msilib", "_msi.pyd"),
    *("test", "*_test*.pyd", "xxlimited*"),
    *("idlelib", "tkinter", "_tkinter.pyd", "turtle*", "*.ico"),
)
UNUSED_IN_WHEELS = (
    *("bin", "share", ".lock", "distlib*", "pip", "pip-*"),
    *("**/tests", "**/*.pyi", "**/*.pyx", "**/*.pxd", "**/*.h", "**/*.c", "**/*.lib", "**/*.a"),
    *("*.dist-info/RECORD", "*.dist-info/direct_url.json", "*.dist-info/uv_*"),
    # These need threading libraries that we do not ship, for parallel loops that we do not have.
    *("numba/np/ufunc/tbbpool.*", "numba/np/ufunc/omppool.*", "PIL/_imagingtk.*"),
)
# Windows opens no path of over 259 characters, so this leaves 140 for the user's own folder.
LONGEST_PATH = 118


def add_python(prefix: Path, python: Path, compiler: Path) -> None:
    """Laid out as Python's own embeddable package is, with the standard library in one zip."""
    unused = shutil.ignore_patterns(*UNUSED_IN_PYTHON)
    shutil.copytree(prefix / "DLLs", python, ignore=unused)
    for name in ("python.exe", "python3.dll"):
        shutil.copy(prefix / name, python)
    standard_library = Path(shutil.copytree(prefix / "Lib", python / STEM, ignore=unused))
    replace_sources(standard_library, [standard_library], compiler)
    shutil.make_archive(str(standard_library), "zip", standard_library)
    shutil.rmtree(standard_library)
    # With this file, Python ignores PYTHONPATH, PYTHONHOME and any other Python on the PC.
    # `import site` would give scripts help(), but also let in the user's own site-packages.
    (python / f"{STEM}._pth").write_text(f"{STEM}.zip\n.\nLib\n")


def compile_sources(root: Path, paths: list[Path], compiler: Path, *options: str) -> None:
    command = [str(compiler), "-m", "compileall", "-q", "-j0", "-s", str(root), *options]
    subprocess.run([*command, *map(str, paths)], check=True)


def replace_sources(root: Path, paths: list[Path], compiler: Path) -> None:
    """Bytecode in place of source halves the number of files that Explorer has to extract."""
    compile_sources(root, paths, compiler, "-b")
    for compiled in root.rglob("*.pyc"):
        compiled.with_suffix(".py").unlink()


def trim_and_compile(library: Path, compiler: Path) -> None:
    """A read-only folder cannot keep bytecode, so without this every start would compile it."""
    (library / "srdb" / "_build.py").unlink()
    ours = [path for path in library.glob("srdb*") if not path.suffix]
    unused = [path for pattern in UNUSED_IN_WHEELS for path in library.glob(pattern)]
    for path in unused:
        if path.is_dir():
            shutil.rmtree(path)
        elif not any(map(path.is_relative_to, ours)):
            path.unlink(missing_ok=True)
    replace_sources(library, [path for path in library.iterdir() if path not in ours], compiler)
    # srdb keeps its source, which numba reads. Extracting changes files' times, so go by a hash.
    compile_sources(library, ours, compiler, "--invalidation-mode", "checked-hash")


def add_launchers(folder: Path, stub: bytes) -> None:
    """Each is distlib's stub, as pip writes for a command, with a path relative to itself."""
    for name, entry in LAUNCHERS.items():
        module, function = entry.split(":")
        script = io.BytesIO()
        with zipfile.ZipFile(script, "w") as archive:
            archive.writestr("__main__.py", f"from {module} import {function}\n{function}()\n")
        up = "..\\" * name.count("/")
        # -B: the program's folder stays as it was extracted.
        first_line = f"#!<launcher_dir>\\{up}python\\python.exe -B\n".encode()
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(stub + first_line + script.getvalue())


def describe_build() -> str:
    command = ["git", "describe", "--always", "--dirty=, with changes"]
    commit = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    source = f" from commit {commit.stdout.strip()}" if commit.stdout else ""
    return f"This is srdb {VERSION}, built on {date.today()}{source}."


def check_names(folder: Path) -> None:
    names = [str(path.relative_to(folder.parent)) for path in folder.rglob("*")]
    longest = max(names, key=len)
    if len(longest) > LONGEST_PATH:
        sys.exit(f"{longest} is over {LONGEST_PATH} characters, so Windows may not open it.")
    if len({name.lower() for name in names}) < len(names):
        sys.exit("Two files differ only in the case of their names, which Windows ignores.")


def assemble(work: Path) -> Path:
    folder = work / NAME
    python, library = folder / "python", folder / "python" / "Lib"
    prefix = conda(work / "win-64", "--platform", "win-64", "--no-deps", *conda_pins())
    compiler = conda(work / "host", f"python={PYTHON_VERSION}") / "bin" / "python"
    add_python(prefix, python, compiler)
    install_wheels(library, build_wheel(work / "wheel"), "distlib")
    check_all_pinned(library)
    licences.gather(prefix, library, folder / "licences")
    add_launchers(folder, (library / "distlib" / "t64.exe").read_bytes())
    trim_and_compile(library, compiler)
    dlls.add_needed(folder, python, [prefix, prefix / "Library" / "bin"])
    (python / DOWNLOAD_MARK).write_text("This tells srdb to keep its data in Documents.\n")
    read_me = (HERE / "read-me.txt").read_text().format(build=describe_build())
    (folder / "Read me.txt").write_text(read_me, newline="\r\n")
    check_names(folder)
    return folder


def main() -> None:
    target = ROOT / "dist" / f"{NAME}.zip"
    target.parent.mkdir(exist_ok=True)
    target.unlink(missing_ok=True)  # or a failed build would leave an older one to be tested
    with TemporaryDirectory() as work:
        folder = assemble(Path(work))
        sizes = [path.stat().st_size for path in folder.rglob("*") if path.is_file()]
        shutil.move(shutil.make_archive(str(folder), "zip", work, NAME), target)
    print(
        f"{target.relative_to(ROOT)} is {target.stat().st_size / 1e6:.0f} MB. "
        f"Extracted, it is {sum(sizes) / 1e6:.0f} MB in {len(sizes):,} files."
    )


if __name__ == "__main__":
    main()
