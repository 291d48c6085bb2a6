"""Hands over files: as a download, in Excel or Word, or as a report in a sandbox."""

from pathlib import Path

from flask import Blueprint, abort, request, send_file

from epm.app.desktop import open_on_desktop
from epm.app.guard import REPORT_POLICY
from epm.app.views.common import Answer, existing_file, job_of
from epm.inputs.files.workbooks import SUFFIXES

pages = Blueprint("files", __name__)
_OFFICE = (*SUFFIXES, ".docx")


@pages.get("/download")
def download() -> Answer:
    response = send_file(_named_file(*_OFFICE, ".html"), "application/octet-stream", as_attachment=True, etag=False)
    response.headers["Cache-Control"] = "no-store"
    return response


@pages.post("/open")
def open_file() -> Answer:
    open_on_desktop(_named_file(*_OFFICE))
    return "", 204  # the browser stays on its page


@pages.get("/report/<id>")
def report(id: str) -> Answer:
    response = send_file(existing_file(job_of(id).files.get("report", "")), "text/html", etag=False)
    response.headers.update({"Content-Security-Policy": REPORT_POLICY, "Cache-Control": "no-store"})
    return response


def _named_file(*suffixes: str) -> Path:
    """Returns the file that the request names. Its suffix is looked at once any link has been followed."""
    path = existing_file(request.args.get("path", ""))
    return path if path.suffix.lower() in suffixes else abort(404)
