"""Puts the app's pages together: their guard, their language, their templates and their errors."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from flask import Flask, Request, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from epm.app import verdicts, wording
from epm.app.guard import guard
from epm.app.state import State
from epm.app.views import cases, files, frame, home, runs, short_jobs
from epm.case.problems import InputError
from epm.inputs.files import limits
from epm.language import ENGLISH, LANGUAGES, current_language, labelled, tr, tr_name, tr_plural, use_language
from epm.version import __version__


def make_site(state: State) -> Flask:
    site = Flask(__name__, static_folder=None, root_path=str(Path(__file__).parent))
    site.extensions["epm"] = state
    site.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES + limits.MB  # with room for the form around the file
    site.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    site.jinja_env.globals.update(tr=tr, tr_plural=tr_plural, tr_name=tr_name, labelled=labelled, wording=wording)
    site.jinja_env.globals.update(
        language=current_language, verdicts=verdicts, folder=state.folder, version=__version__
    )
    guard(site)
    for views in (frame, home, cases, runs, short_jobs, files):
        site.register_blueprint(views.pages)
    site.register_error_handler(Exception, _error_page)
    answer = site.wsgi_app

    def in_language(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        accepted = Request(environ, populate_request=False).accept_languages
        wanted = (code for tag in accepted.values() if (code := tag[:2].lower()) in LANGUAGES)
        with use_language(state.language or next(wanted, ENGLISH)):
            return answer(environ, start_response)

    site.wsgi_app = in_language  # type: ignore[method-assign]
    return site


def _error_page(error: Exception) -> tuple[str, int]:
    code = (error.code or 500) if isinstance(error, HTTPException) else 400 if isinstance(error, InputError) else 500
    if isinstance(error, InputError):
        texts = [f"{problem.message} {problem.remedy}" for problem in error.problems]
    elif isinstance(error, OSError):
        texts = [tr("A file cannot be used: {reason}.", reason=error.strerror or error)]
    elif code == 404:
        texts = [tr("This page or file is not in the folder. It may have been moved, renamed or deleted.")]
    elif code == 413:
        texts = [wording.too_large()]
    elif code < 500:
        texts = [tr("The request was not understood. Go back, and try again.")]
    else:
        texts = [tr("epm met a fault of its own ({fault}). Your files are not harmed.", fault=type(error).__name__)]
        print(f"{request.path}: {error!r}", flush=True)  # for whoever is asked to help
    return render_template("error.html", texts=texts), code
