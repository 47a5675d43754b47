"""Logging in and out, and choosing the language."""

import re
from contextlib import suppress

from flask import Blueprint, after_this_request, current_app, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

from gateway.console import access, drafts
from gateway.console.words import say
from gateway.logs import log
from gateway.store.long_jobs import Busy

LANGUAGE_COOKIE = "atr_language"
blueprint = Blueprint("login", __name__)


@blueprint.route("/login", methods=["GET", "POST"])
def form() -> ResponseReturnValue:
    error, code = "", 200
    name = request.form.get("name", "").strip()
    if request.method == "POST":
        throttle: access.Throttle = current_app.extensions["throttle"]
        address = request.remote_addr or ""
        if not throttle.admit(name, address, access.password_mark(g.site.db, name)):
            error, code = say("Too many attempts. Wait fifteen minutes."), 429
        elif token := access.log_in(g.site.db, name, request.form.get("password", "")):
            throttle.succeeded(name, address)
            draft = session.get(drafts.KEY)
            session.clear()
            session.update({"login": token} | ({drafts.KEY: draft} if draft else {}))
            log.info("logged_in", user=name, address=address)
            return redirect(_next())
        else:
            log.warning("login_refused", address=address)
            error, code = say("The user or the password is wrong."), 401
    return render_template(
        "login.html", error=error, name=name, any_users=access.any_users(g.site.db), has_draft=drafts.KEY in session
    ), code


@blueprint.post("/logout")
def logout() -> ResponseReturnValue:
    token = session.get("login", "")
    session.clear()
    with suppress(Busy):  # the browser no longer has the token, and its row expires by itself
        access.log_out(g.site.db, token)
    return redirect(url_for("login.form"))


@blueprint.get("/language/<any(es, en):code>")
def language(code: str) -> ResponseReturnValue:
    return _remember(redirect(_next()), code)


def choose_language() -> str:
    """A page with a form changes it by sending that form with `lang` in its address, so that nothing typed is lost."""
    if request.method == "POST" and (code := request.args.get("lang", "")) in ("es", "en"):
        after_this_request(lambda response: _remember(response, code))
        return code
    return "en" if request.cookies.get(LANGUAGE_COOKIE) == "en" else "es"


def _remember(response: Response, code: str) -> Response:
    response.set_cookie(LANGUAGE_COOKIE, code, max_age=365 * 86_400, samesite="Lax", httponly=True)
    return response


def _next() -> str:
    """A page of this console, and never another site."""
    target = request.args.get("next", "")
    return target if re.fullmatch(r"/(?![/\\])[!-\[\]-~]*", target) else url_for("pages.today")
