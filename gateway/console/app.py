"""The Flask application: who may do what, the security headers, and errors as pages."""

import hmac
import secrets
import sqlite3
import threading
from http import HTTPStatus

from flask import Flask, abort, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from gateway.config import MEGABYTE
from gateway.console import (
    access,
    actions,
    agent_forms,
    api,
    drafts,
    export,
    guide,
    import_answers,
    jobs,
    letters,
    loading,
    login,
    pages,
    proof,
    registry_forms,
    repeats,
    start_form,
    words,
    workbooks,
)
from gateway.console.words import say
from gateway.errors import Held, NotFound, Refused, is_damage
from gateway.host import daemon_status, holds
from gateway.logs import fault, log
from gateway.office import undecided_files
from gateway.registry import towns
from gateway.site import Site
from gateway.store import mail
from gateway.store.long_jobs import Busy, Job

POLICY = (
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)
FORM_BYTES = 64 * 1024
WAIT_SECONDS, WAIT_FOR_JOB_SECONDS = 5.0, 1.0
OPEN_TO_ALL = {"static", "login.form", "login.language"}
FOR_OPERATORS = {
    actions.blueprint.name,
    loading.blueprint.name,
    import_answers.blueprint.name,
    registry_forms.blueprint.name,
    agent_forms.blueprint.name,
    export.blueprint.name,
    start_form.blueprint.name,
    letters.blueprint.name,
}
_ERRORS = {
    400: "The form has expired or is incomplete. Go back, reload the page and try again.",
    403: "Your user is not allowed that.",
    404: "There is no such page.",
    413: "That is too much at once: a file is too large, or there are too many.",
    500: "Something went wrong. Look at the case before you try again.",
    503: "The database is busy or the disk is full. Look at the case before you try again.",
}


def upload_limit(site: Site) -> int:
    return (max(site.config.limits.zip_mb, site.config.limits.xml_mb) + 1) * MEGABYTE


def create_app(site: Site) -> Flask:
    app = Flask(__name__)
    app.config.update(
        SECRET_KEY=secrets.token_bytes(32),  # so a restart logs everybody out, and no key is stored
        SESSION_COOKIE_NAME="atr_session",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=site.config.console.behind_proxy,
        MAX_CONTENT_LENGTH=upload_limit(site),
        MAX_FORM_PARTS=loading.MOST_FILES + 10,
    )
    app.extensions["throttle"] = access.Throttle()
    app.extensions["drafts"] = drafts.Drafts()
    app.extensions["taken"] = repeats.Taken()
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    words.install(app)
    app.add_template_global(_csrf_token, "csrf_token")
    app.add_template_global(lambda: daemon_status.read(g.site), "daemon_status")
    app.add_template_global(lambda: holds.find(g.site), "hold")
    app.add_template_global(lambda file_id: undecided_files.stranger(g.site, file_id), "stranger")
    app.add_template_global(lambda: g.site.config.mail.host and mail.trouble(g.site.db), "mail_trouble")
    app.add_template_global(jobs.case_page, "case_page")
    app.add_template_global(lambda code: towns.name_of(g.site.db, code or ""), "town")
    for module in (
        login,
        pages,
        proof,
        actions,
        loading,
        import_answers,
        registry_forms,
        agent_forms,
        export,
        start_form,
        jobs,
        letters,
        workbooks,
        guide,
        api,
    ):
        app.register_blueprint(module.blueprint)
    own = threading.local()  # a site's connection and schemas are for one thread

    @app.before_request
    def admit() -> ResponseReturnValue | None:
        if not hasattr(own, "site"):
            own.site = site.twin()
            own.site.patience = _has_patience
        g.site = own.site
        g.language = login.choose_language()
        g.user = None
        if _is_for_programs():
            return None
        g.user = access.user_of(g.site.db, session.get("login", ""))
        if g.user is None or request.blueprint != loading.blueprint.name:
            request.max_content_length = FORM_BYTES
        if g.user is None and request.endpoint not in OPEN_TO_ALL:
            return redirect(url_for("login.form", next=request.full_path if request.method == "GET" else drafts.keep()))
        if g.user and g.user.is_technician and request.endpoint not in OPEN_TO_ALL:
            if elsewhere := jobs.admit_technician():
                return elsewhere
        elif (request.blueprint in FOR_OPERATORS or request.endpoint in jobs.FOR_OPERATORS) and not g.user.can_act:
            abort(403)
        if request.method == "POST" and not hmac.compare_digest(
            request.form.get("csrf", "").encode(), _csrf_token().encode()
        ):
            g.draft_at = drafts.keep()  # the user may have logged in again in another tab
            abort(400)
        if g.user:
            drafts.bring_back()
        return None

    app.after_request(_protect)
    app.register_error_handler(Exception, _error_page)
    return app


def _has_patience(seconds: float, job: Job | None) -> bool:
    """A request that waits for the write lock takes up one of the few threads, which pages that only read need too."""
    return seconds < (WAIT_FOR_JOB_SECONDS if job else WAIT_SECONDS)


def _is_for_programs() -> bool:
    """Those routes check a token themselves."""
    return request.path.startswith(f"{api.blueprint.url_prefix}/")


def _csrf_token() -> str:
    return str(session.setdefault("csrf", secrets.token_urlsafe(24)))


def _protect(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    return response


def _error_page(error: Exception) -> ResponseReturnValue:
    if isinstance(error, Refused):
        code, text = 404 if isinstance(error, NotFound) else 409, say(error.text)
    elif isinstance(error, Busy):
        code, text = 503, say(error.text)
    elif isinstance(error, Held) or holds.note_if_damage(g.site, error):
        g.user = None if is_damage(error) else g.user  # or the page's frame would read the database again
        code, text = 503, say(error.text if isinstance(error, Held) else holds.damaged(error))
    elif isinstance(error, HTTPException):
        code = error.code or 500
        text = say(_ERRORS.get(code, _ERRORS[404]))
    else:
        log.error("fault", page=request.endpoint, **fault(error))
        code = 503 if isinstance(error, OSError | sqlite3.OperationalError) else 500
        text = say(_ERRORS[code])
    if _is_for_programs():
        return api.error(code, HTTPStatus(code).phrase)
    return render_template("error.html", text=text, typed=_typed() if isinstance(error, Busy) else None), code


def _typed() -> list[tuple[str, str]] | None:
    """The form, to be sent again as it was. A password or a file has to be given anew."""
    can_repeat = request.method == "POST" and not request.files and "password" not in request.form
    return list(request.form.items(multi=True)) if can_repeat else None
