"""The page on which the registry and its changes are downloaded, and the feed's tokens are managed."""

import tempfile
from collections.abc import Iterator

from flask import (
    Blueprint,
    Response,
    flash,
    g,
    redirect,
    render_template,
    request,
    send_file,
    stream_with_context,
    url_for,
)
from flask.typing import ResponseReturnValue

from gateway.console import confirmation, forms
from gateway.console.loading import KIND
from gateway.console.words import say
from gateway.errors import Refused
from gateway.export import as_csv, as_json_list
from gateway.imports import export
from gateway.imports.run import LOADERS
from gateway.logs import log
from gateway.operations import Done
from gateway.registry import feed
from gateway.registry.columns import Columns
from gateway.store import feed as feed_store
from gateway.store import tokens

__all__ = ()

blueprint = Blueprint("export", __name__)


@blueprint.get("/export")
def page() -> ResponseReturnValue:
    return _page()


@blueprint.get(f"/export/<{KIND}:kind>.<any(csv, xlsx):ending>")
def download(kind: str, ending: str) -> ResponseReturnValue:
    """It is written first, so that a slow download keeps no snapshot open."""
    file = tempfile.TemporaryFile(dir=g.site.folders.var)  # noqa: SIM115  (the response closes it)
    with export.opened(g.site, kind, g.user.name) as table:
        table.write(file, f".{ending}", kind, g.language)
    file.seek(0)
    return send_file(file, as_attachment=True, download_name=f"{kind}-at-seq-{table.seq}.{ending}")


@blueprint.get("/changes.<any(csv, json):ending>")
def changes_download(ending: str) -> ResponseReturnValue:
    after = min(max(request.args.get("after", 0, int), 0), feed_store.LARGEST)
    entries = feed.entries(g.site.db, after)
    if ending == "json":
        lines, mimetype = as_json_list(entries), "application/json"
    else:
        columns = list(dict.fromkeys((*feed.COMMON, "what", *export.point_columns(g.site))))
        lines, mimetype = as_csv(columns, _flat(entries, columns), excel=g.language == "es"), "text/csv"
    disposition = {"Content-Disposition": f'attachment; filename="changes-after-{after}.{ending}"'}
    return Response(stream_with_context(lines), mimetype=mimetype, headers=disposition)


@blueprint.post("/tokens")
def add_token() -> ResponseReturnValue:
    """The token is in this answer alone: a flashed message would put it in the cookie."""
    name = request.form.get("name", "").strip()
    try:
        token = tokens.add(g.site.db, name, g.site.now(), g.user.name)
    except Refused as refusal:
        flash(say(refusal.text), "error")
        return redirect(url_for("export.page"))
    log.info("token_added", name=name, actor=g.user.name)
    return _page(token)


@blueprint.post("/tokens/revoke")
def revoke_token() -> ResponseReturnValue:
    name = request.form.get("name", "")
    if not forms.is_confirmed():
        said = say("The program that uses it can no longer read the changes. The same token cannot be made again.")
        typed = [(say("The program's name"), name)]
        return confirmation.ask(say("Revoke"), None, Done(), typed=typed, explanation=said, back=url_for("export.page"))
    tokens.revoke(g.site.db, name)
    log.info("token_revoked", name=name, actor=g.user.name)
    flash(say("Done."), "done")
    return redirect(url_for("export.page"))


def _page(token: str = "") -> str:
    db = g.site.db
    return render_template(
        "export.html", kinds=LOADERS, last=feed_store.last(db), tokens=tokens.listed(db), token=token
    )


def _flat(entries: Iterator[Columns], columns: list[str]) -> Iterator[Columns]:
    return (dict.fromkeys(columns) | entry | {"what": feed.summary(entry)} for entry in entries)
