"""The pages that take a file: a message to decide, or a CSV to import."""

import re
import secrets
import time
from contextlib import suppress
from pathlib import Path

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway import operations, queries
from gateway.console.words import say
from gateway.imports import run as imports
from gateway.logs import log

SHOWN_FILES = 200
PREVIEW_SECONDS = 3600
blueprint = Blueprint("loading", __name__)


@blueprint.route("/upload", methods=["GET", "POST"])
def upload() -> ResponseReturnValue:
    given = [file for file in request.files.getlist("files") if file.filename]
    if not given:
        return render_template("upload.html")
    ids: list[int] = []
    for file in given:
        ids += operations.upload(g.site, file.filename or "", file.stream, g.user.name).file_ids
    files = queries.file_outcomes(g.site.db, ids[:SHOWN_FILES], g.language)
    return render_template("files.html", files=files, more=len(ids) - len(files), uploaded=True)


@blueprint.route("/import", methods=["GET", "POST"])
def preview() -> ResponseReturnValue:
    """The file is kept for an hour under a random name, so that what is imported is what was previewed."""
    file, kind = request.files.get("file"), request.form.get("kind", "")
    if not file or kind not in imports.LOADERS:
        return render_template("import.html", kinds=imports.LOADERS, kind=kind)
    result = imports.run(g.site, kind, file.stream, dry_run=True)
    token = secrets.token_hex(16)
    if not result.error_count:
        file.stream.seek(0)
        file.save(_previews() / f"{token}.{kind}")
    return render_template(
        "import.html", kinds=imports.LOADERS, kind=kind, result=result, token=token, name=file.filename
    )


@blueprint.post("/import/confirm")
def confirm() -> ResponseReturnValue:
    token, kind = request.form.get("token", ""), request.form.get("kind", "")
    if not re.fullmatch(r"[0-9a-f]{32}", token) or kind not in imports.LOADERS:
        abort(400)
    path = _previews() / f"{token}.{kind}"
    try:
        with open(path, "rb") as file:
            path.unlink()
            result = imports.run(g.site, kind, file)
    except FileNotFoundError:
        flash(say("That file was already imported, or its preview has expired."), "error")
        return redirect(url_for("loading.preview"))
    if result.error_count:
        return render_template("import.html", kinds=imports.LOADERS, kind=kind, result=result, name="")
    operations.resume_after_import(g.site)
    log.info("imported", kind=kind, rows=result.rows, actor=g.user.name)
    flash(say("Imported: {rows} rows, {changed} new or changed.", rows=result.rows, changed=result.changed), "done")
    return redirect(url_for("loading.preview"))


def _previews() -> Path:
    folder: Path = g.site.folders.var / "previews"
    folder.mkdir(mode=0o700, exist_ok=True)
    for old in folder.iterdir():
        with suppress(FileNotFoundError):
            if time.time() - old.stat().st_mtime > PREVIEW_SECONDS:
                old.unlink()
    return folder
