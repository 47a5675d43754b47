"""Every route of the console, with arguments that fit it."""

from tests.support.world import LIGHT

VALUES = {"case_id": 1, "message_id": 2, "file_id": 1, "item_id": 2, "verb": "field_done", "sector": "electricity"}
VALUES |= {"cups": LIGHT, "code": "1001", "kind": "points", "ending": "csv", "process": "D1"}
VALUES |= {"letter_id": 1, "answer_id": 1, "name": "hoy"}


def routes(app, values=VALUES):
    urls = app.url_map.bind("localhost")
    for rule in app.url_map.iter_rules():
        if rule.endpoint not in ("static", "login.form", "login.language", "api.changes"):
            for method in rule.methods - {"HEAD", "OPTIONS"}:
                yield method, urls.build(rule.endpoint, {name: values[name] for name in rule.arguments}, method)
