"""The pages that take an upload: a retailer's message to decide, or a list to import."""

import io
import os
import tempfile
from functools import partial
from typing import IO

import msgspec
from flask import Blueprint, abort, flash, g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from gateway import operations, queries
from gateway.console import confirmation, import_choices, import_previews
from gateway.console.words import column_labels, say
from gateway.export import MOST_ROWS
from gateway.imports import differences
from gateway.imports import run as imports
from gateway.imports import template as templates
from gateway.imports.choices import Choices
from gateway.imports.result import HEADER, Result
from gateway.imports.set_and_map import Answers
from gateway.logs import log
from gateway.store import feed
from gateway.store.import_differences import Sort
from gateway.upkeep import retention
from processes.registry import Sector

SHOWN_FILES, MOST_FILES = 200, 5000
PREVIEW_SECONDS = retention.PREVIEW_SECONDS  # a released name
KIND = f"any({', '.join(map(repr, imports.LOADERS))})"
Given = dict[tuple[str, str], str]  # the answers, by column and what is written there
_read_answers = msgspec.json.Decoder(list[tuple[str, str, str]]).decode
blueprint = Blueprint("loading", __name__)


@blueprint.route("/upload", methods=["GET", "POST"])
def upload() -> ResponseReturnValue:
    given = [file for file in request.files.getlist("files") if file.filename]
    if not given:
        return render_template("upload.html", most=MOST_FILES)
    done = operations.upload_all(g.site, ((file.filename or "", file.stream) for file in given), g.user.name)
    confirmation.tell_unsent(done)
    troubled = {item["file_id"] for item in done.undecided}
    ids = sorted(done.file_ids, key=lambda file_id: file_id not in troubled)
    files = queries.file_outcomes(g.site.db, ids[:SHOWN_FILES], g.language)
    return render_template(
        "files.html", files=files, more=len(ids) - len(files), uploaded=len(ids), troubled=len(troubled)
    )


@blueprint.route("/import", methods=["GET", "POST"])
def preview() -> ResponseReturnValue:
    """A new file; or the one in hand again, with more answers."""
    file, kind, token = request.files.get("file"), request.form.get("kind", ""), request.form.get("token", "")
    if kind not in imports.LOADERS or not (file or token):
        return _page(kind, skipped=request.args.get("skipped", ""))
    name, given, seen = request.form.get("name", ""), _typed_answers(), feed.last(g.site.db)
    if file:
        name, token, given = file.filename or "", import_previews.new_token(), {}
        file.save(import_previews.path_of(token, kind))
    if (result := _checked(kind, token, given)) is None:
        return _expired()
    return _page(kind, result=result, token=token, name=name, given=given, seen=seen)


@blueprint.post("/import/differences")
def download_differences() -> ResponseReturnValue:
    if (kind := request.form.get("kind", "")) not in imports.LOADERS:
        abort(400)
    if (result := _checked(kind, request.form.get("token", ""), _answers_shown())) is None:
        return _expired()
    file = tempfile.TemporaryFile(dir=g.site.folders.var)  # noqa: SIM115  (the response closes it)
    ending = ".xlsx" if result.differences.count() < MOST_ROWS else ".csv"
    differences.write(file, ending, result.differences, queries.agents(g.site.db), g.language)
    file.seek(0)
    return send_file(file, as_attachment=True, download_name=say("differences") + ending)


@blueprint.post("/import/confirm")
def confirm() -> ResponseReturnValue:
    """An answer that was chosen on the page counts, although the file was not checked again with it."""
    token, kind = request.form.get("token", ""), request.form.get("kind", "")
    if kind not in imports.LOADERS:
        abort(400)
    shown = _answers_shown()
    given = shown | _typed_answers()
    is_read_otherwise = any(key[0] == HEADER and shown.get(key) != answer for key, answer in given.items())
    if is_read_otherwise or _as_corrections() != bool(request.form.get("was_as_corrections")):
        flash(say("That changes how every row is read. Look at the result before you import it."), "warning")
        return preview()
    if given != shown and import_choices.for_all():
        flash(say("Your answers may bring other conflicts. Look at them before you settle them all."), "warning")
        return preview()
    choices = import_choices.chosen(as_corrections=_as_corrections())
    path = import_previews.path_of(token, kind)
    try:
        with open(path, "rb") as file:
            path.unlink()
            result = _run(kind, file, token, given, choices, dry_run=False, skip="skip" in request.form)
    except FileNotFoundError:
        return _expired()
    if not result.is_loaded:
        return _page(kind, result=result, token="", name=request.form.get("name", ""), given=given)
    operations.resume_after_import(g.site)
    log.info("imported", kind=kind, rows=result.rows, skipped=result.bad_rows, actor=g.user.name)
    rows, counts = result.rows - result.bad_rows, result.differences.points()
    flash(say("Imported: {rows} rows, {changed} new or changed.", rows=rows, changed=result.changed), "done")
    if n := counts[Sort.CONFLICT]:
        flash(say("Points with a conflict still open: {n}. Import the list again to settle them.", n=n), "warning")
    if n := counts[Sort.PROTECTION]:
        flash(say("Points that have lost a protection: {n}. Each is on the Today page.", n=n), "warning")
    return redirect(url_for("loading.preview", skipped=token if result.bad_rows else None))


@blueprint.get("/import/bad-rows")
def bad_rows() -> ResponseReturnValue:
    if not (token := request.args.get("token")) or not (path := import_previews.bad_rows(token)):
        return _expired()
    return send_file(path.resolve(), as_attachment=True, download_name=say("bad-rows") + path.suffix)


@blueprint.get(f"/import/templates/<{KIND}:kind>.xlsx")
def template(kind: str) -> ResponseReturnValue:
    content, sector = io.BytesIO(), request.args.get("sector", "", Sector)
    templates.write(g.site, kind, sector, content)
    content.seek(0)
    return send_file(content, as_attachment=True, download_name=f"{'-'.join(filter(None, (kind, sector)))}.xlsx")


def _typed_answers() -> Given:
    """A column that is left as it was read is no answer."""
    form, given = request.form, Given()
    for number in (key.removeprefix("column") for key in form if key.startswith("column")):
        if (answer := form.get(f"answer{number}", "").strip()) not in ("", form.get(f"was{number}")):
            given[form[f"column{number}"], form.get(f"written{number}", "")] = answer
    return given


def _answers_shown() -> Given:
    """Those with which the file was last checked."""
    try:
        return {(column, written): to for column, written, to in _read_answers(request.form.get("answers", "[]"))}
    except msgspec.DecodeError:
        abort(400)


def _as_corrections() -> bool:
    return "as_corrections" in request.form


def _checked(kind: str, token: str, given: Given) -> Result | None:
    """None if the file is no longer kept."""
    try:
        with open(import_previews.path_of(token, kind), "rb") as kept:
            os.utime(kept.fileno())
            return _run(kind, kept, token, given, Choices(as_corrections=_as_corrections()), dry_run=True, skip=True)
    except FileNotFoundError:
        return None


def _run(
    kind: str, file: IO[bytes], token: str, given: Given, choices: Choices, *, dry_run: bool, skip: bool
) -> Result:
    sets = {column: answer for (column, written), answer in given.items() if not written}
    answers = Answers(kind, sets, {key: answer for key, answer in given.items() if key[1]})
    return imports.run(
        g.site,
        kind,
        file,
        dry_run=dry_run,
        answers=answers,
        skip_bad_rows=skip,
        keep_bad_rows=partial(import_previews.keep_bad_rows, token),
        actor=g.user.name,
        language=g.language,
        name=request.form.get("name", ""),
        choices=choices,
    )


def _page(kind: str, result: Result | None = None, given: Given | None = None, **shown: object) -> str:
    labels = column_labels(kind) if result else {}
    asked = {(question.column, question.written) for question in result.questions.values()} if result else ()
    given = given or {}
    return render_template(
        "import.html",
        kinds=imports.LOADERS,
        kind=kind,
        result=result,
        labels=labels,
        headers=labels | {read.column: read.header for read in result.columns if read.column} if result else {},
        given={key: answer for key, answer in given.items() if key not in asked},
        answers=msgspec.json.encode([(*key, answer) for key, answer in given.items()]).decode(),
        compared=result and result.is_loaded and import_choices.shown(result),
        as_corrections=_as_corrections(),
        sectors=[sector.value for sector in g.site.config.site.sectors],
        **shown,
    )


def _expired() -> ResponseReturnValue:
    flash(say("That file was already imported, or its preview has expired."), "error")
    return redirect(url_for("loading.preview"))
