"""What the Windows download's two launchers do when they are double-clicked."""

import os
import signal
import subprocess
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from srdb.common.folders import data_folder


@contextmanager
def _window_kept_open_on_failure() -> Iterator[None]:
    """The window closes with the program, before anyone could read why."""
    try:
        yield
    except SystemExit as stop:
        if stop.code:
            _wait_for_enter()
        raise
    except Exception:
        traceback.print_exc()
        _wait_for_enter()
        sys.exit(1)


def _wait_for_enter() -> None:
    with suppress(EOFError):
        input("\nPress Enter to close this window.")


def _made_data_folder() -> Path:
    folder = data_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        print(
            f"srdb keeps your data in {folder}, and cannot make that folder ({error.strerror}). "
            "If Documents is on the network, connect to it. If it is protected against "
            "ransomware, ask IT to allow srdb.",
            file=sys.stderr,
        )
        sys.exit(1)
    return folder


def workbench() -> None:
    """`srdb serve` in the user's data folder, with any flags that a shortcut adds."""
    with _window_kept_open_on_failure():
        print("Starting srdb. Keep this window open while you work.", flush=True)
        from srdb_cli.main import run

        # It starts in the program's folder, where a database would be lost in an update.
        flags = sys.argv[1:]
        if not any(Path(flag.removeprefix("--db=")).is_absolute() for flag in flags):
            os.chdir(_made_data_folder())
        run(["serve", *flags])


def prompt() -> None:
    """A command prompt in the user's data folder, where `srdb` is a command."""
    with _window_kept_open_on_failure():
        commands = Path(sys.prefix).with_name("bin")
        settings = {
            "PATH": f"{commands}{os.pathsep}{os.environ.get('PATH', '')}",
            "SRDB_FOLDER": str(_made_data_folder()),
        }
        print("Type srdb --help to list the commands, or srdb demo for a tour.", flush=True)
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the command that is running
        # cmd cannot start in a folder on a network share, but pushd can take it there.
        shell = f'"{os.environ.get("COMSPEC", "cmd.exe")}" /K pushd "%SRDB_FOLDER%"'
        subprocess.run(shell, env=os.environ | settings, check=False)
