"""`/api/changes`, from which another program reads the feed. It needs a token instead of a login."""

import re

from flask import Blueprint, Response, g, request

from gateway import export
from gateway.registry import feed
from gateway.store import feed as store
from gateway.store import tokens

__all__ = ()

PAGE, LONGEST_PAGE = 1000, 10_000
blueprint = Blueprint("api", __name__, url_prefix="/api")


@blueprint.get("/changes")
def changes() -> Response:
    db, given = g.site.db, request.authorization
    if not (given and given.type == "bearer" and tokens.is_valid(db, given.token or "")):
        response = error(401, "Send a token that is in force, as Authorization: Bearer TOKEN")
        response.headers["WWW-Authenticate"] = "Bearer"
        return response
    after, limit = request.args.get("after", "0"), request.args.get("limit", str(PAGE))
    if not (
        re.fullmatch("[0-9]{1,18}", after) and re.fullmatch("[0-9]{1,5}", limit) and 0 < int(limit) <= LONGEST_PAGE
    ):
        return error(400, f"after is a seq or 0, and limit is from 1 to {LONGEST_PAGE}")
    if int(after) > (last := store.last(db)):
        return error(409, feed.beyond_the_end(int(after), last))
    return Response("".join(export.as_json_list(feed.entries(db, int(after), int(limit)))), mimetype="application/json")


def error(status: int, text: str) -> Response:
    return Response(export.as_json({"error": text}), status, mimetype="application/json")
