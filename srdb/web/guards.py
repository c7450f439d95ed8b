"""Keeping other sites away from a server that has no login."""

import re
import secrets

from flask import Response, abort, current_app, request

from srdb.common import limits

LARGEST_REQUEST = limits.FILE_BYTES + 1_000_000
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")
_HEADERS = {
    # Plotly writes inline styles, and saves pictures through blob: and data: addresses.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def check_request() -> None:
    host = request.headers.get("Host", "").lower()
    if not _OWN_HOST.fullmatch(host):  # a foreign name that resolves to this machine
        abort(403, "The workbench answers only at 127.0.0.1 or localhost.")
    is_read = request.method in ("GET", "HEAD")
    from_elsewhere = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
    follows_link = is_read and request.headers.get("Sec-Fetch-Mode") == "navigate"
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}" or (
        from_elsewhere and not follows_link
    ):
        abort(403, "A request from another site is refused.")
    if (request.content_length or 0) > LARGEST_REQUEST:
        abort(413, "An upload is limited to 100 MB. Send fewer files at once.")
    token = request.headers.get("X-CSRF-Token", "")
    if not is_read and not secrets.compare_digest(
        token.encode(), current_app.config["TOKEN"].encode()
    ):
        abort(
            403,
            "This page is from an earlier run of the workbench. Reload it: a job's draft is kept.",
        )


def add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response
