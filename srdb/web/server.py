"""Running the workbench."""

import http.client
import json
import logging
import socket
import threading
import webbrowser
from collections.abc import Callable
from typing import Any

from waitress import create_server

from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.store.connection import reading
from srdb.store.handle import Store
from srdb.web.app import CHART_SCRIPT, create_app, identity
from srdb.web.guards import LARGEST_REQUEST

_PORTS_TRIED = 20


def _bound(port: int) -> socket.socket:
    """On Windows the usual SO_REUSEADDR would let two programs hold one port."""
    own = socket.socket()
    try:
        option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
        own.setsockopt(socket.SOL_SOCKET, option, 1)
        own.bind(("127.0.0.1", port))
        own.listen()
    except OSError:
        own.close()
        raise
    return own


def listen(store: Store, port: int) -> Any:
    if not CHART_SCRIPT.is_file():
        raise InputError(
            f"The script that draws the workbench's charts, {CHART_SCRIPT}, is missing. "
            "Install srdb again."
        )
    with reading(store):  # a foreign or newer database is refused here, not on every page
        pass
    try:
        # Waitress stops a huge request unread; just past the cap, the app explains it.
        return create_server(
            create_app(store),
            sockets=[_bound(port)],
            max_request_body_size=2 * LARGEST_REQUEST,
        )
    except OSError as error:
        raise InputError(
            say(
                "Port {port} cannot be used ({strerror}). Try {flag.port:0}.",
                port=port,
                strerror=error.strerror,
            )
        ) from None


def _is_running(store: Store, port: int) -> bool:
    """Whether what holds this port is a workbench on this database."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=3)
    try:
        connection.request("GET", "/running")
        return bool(json.loads(connection.getresponse().read(1000)) == {"srdb": identity(store)})
    except (OSError, ValueError, http.client.HTTPException):
        return False
    finally:
        connection.close()


def usable_port(store: Store, first: int) -> int:
    """The first that is free, or where this workbench runs already.

    They are tried in order, since a browser keeps a job's draft for one port only.
    """
    for port in range(first, first + _PORTS_TRIED):
        try:
            _bound(port).close()
        except OSError:
            if not _is_running(store, port):
                continue
        return port
    return 0


def serve(
    store: Store | None = None,
    *,
    port: int = 8765,
    open_browser: bool = True,
    on_ready: Callable[[str], None] | None = None,
) -> None:
    """Serve the workbench on 127.0.0.1, until it is interrupted.

    If it already runs there on this database, that one is opened, and the call returns.

    Args:
        store: The database. By default, `Store()`.
        port: With 0, any that is free.
        open_browser: Whether to open it in the default browser.
        on_ready: Called with its address, once it listens.

    >>> import threading
    >>> ready = threading.Event()
    >>> settings = {"port": 0, "open_browser": False, "on_ready": lambda address: ready.set()}
    >>> threading.Thread(target=srdb.serve, kwargs=settings, daemon=True).start()
    >>> ready.wait(60)
    True
    """
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news
    store = store or Store()
    try:
        server = listen(store, port)
    except InputError:
        if not _is_running(store, port):
            raise
        server = None
    address = f"http://127.0.0.1:{server.effective_port if server is not None else port}/"
    if on_ready:
        on_ready(address)
    if server is None:
        if open_browser:
            webbrowser.open(f"{address}start")
        return
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[f"{address}start"], daemon=True).start()
    try:
        server.run()
    finally:
        server.close()
