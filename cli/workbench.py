"""The browser workbench."""

import click

import srdb
from srdb_cli import options

_USUAL_PORT = 8765


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    help=f"Default: {_USUAL_PORT}, or the next that is free. 0 takes any free one.",
)
@options.flag("--no-browser", "Do not open a browser.")
@options.database
def serve(port: int | None, no_browser: bool) -> None:
    """Open the workbench in a browser, on this machine only."""
    from srdb.web.server import usable_port

    store = options.store()
    if port is None:
        port = usable_port(store, _USUAL_PORT)

    def announce(address: str) -> None:
        click.echo(
            f"The workbench on {store.path.resolve()} is at {address} "
            "(Ctrl+C in its window stops it)."
        )
        if not store.path.exists():
            click.echo(
                "That database does not exist yet. It is made when you first store something."
            )

    srdb.serve(store, port=port, open_browser=not no_browser, on_ready=announce)


@click.command()
@click.argument("folder", required=False)
@click.option("--port", type=click.IntRange(1, 65535), help="Default: as for serve.")
@options.database
def shortcut(folder: str | None, port: int | None) -> None:
    """Put a launcher for the workbench on the desktop, or in FOLDER."""
    store = options.store()
    path = srdb.shortcut(store, folder, port=port)
    click.echo(f"Wrote {path}. It opens the workbench on {store.path.resolve()}.")
