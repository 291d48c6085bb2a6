"""Keeps other users of the machine, and other sites in the browser, out of the app."""

import hmac
from typing import Any

from flask import Flask, Response, request

from epm.app.state import state
from epm.language import tr

_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A report runs its own scripts, but in an origin of its own, from which it can send nothing.
REPORT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)
_HEADERS = {
    "Content-Security-Policy": _PAGE_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(site: Flask) -> None:
    site.url_defaults(_add_key)
    site.before_request(_refuse_strangers)
    site.after_request(_add_headers)


def _add_key(endpoint: str, values: dict[str, Any]) -> None:
    """Puts the key in every link. A cookie would also be sent to whatever listens on the machine's other ports."""
    values["key"] = state().key


def _refuse_strangers() -> Response | None:
    """Answers in plain text, since the app's own pages hold the key."""
    own, headers = state(), request.headers
    if (
        hmac.compare_digest(request.args.get("key", "").encode(), own.key.encode())
        and f"http://{headers.get('Host')}" == own.origin
        and headers.get("Origin", own.origin) == own.origin
        and headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
    ):
        return None
    text = tr("This address does not open epm. Use the whole address that epm printed when it last started.")
    return Response(text, 403, mimetype="text/plain")


def _add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response
