"""The page that asks before a lasting action is taken, and the notices that say afterwards what came of it."""

import hashlib
import re
from typing import Any

from flask import flash, g, render_template, request

from gateway.console import forms, reader
from gateway.console.words import agent, say
from gateway.operations import Done
from processes.outcome import Kind
from processes.text import Text

__all__ = ()

MESSAGES_SHOWN, NAMED = 20, 10
_NOT_CARRIED = ("csrf", "confirm", "checked", "edit", "asked", "shown")


def ask(title: str, case_id: int | None, preview: Done, **extra: Any) -> str:
    """`preview` is what the action would do. The form that was sent is carried on, to be sent again with `confirm`.

    The page also takes `typed` (labels and values), `explanation`, `changes`, `can_edit`, `back` and `revision`.
    """
    site, is_office = g.site, not g.user.is_technician
    messages = [
        {
            **message,
            "what": Kind(message["kind"]).text if message["kind"] else Text("", ""),
            "lines": reader.outline(message["content"], site.config.limits, site.schemas)
            if message["content"] and is_office
            else [],
        }
        for message in preview.messages[:MESSAGES_SHOWN]
    ]
    is_changed = forms.is_confirmed() and not _is_as_shown(preview)
    carried = [(key, value) for key, value in request.form.items(multi=True) if key not in _NOT_CARRIED]
    if "revision" in extra and "revision" not in request.form:
        carried.append(("revision", str(extra["revision"])))
    follows = preview.follows
    extra.setdefault("changes", [row for row in follows.changes if is_office or row.is_technical])
    return render_template(
        "confirm.html",
        title=title,
        number=case_id,
        messages=messages,
        more=len(preview.messages) - len(messages),
        carried=carried,
        shown=_digest(preview),
        is_changed=is_changed,
        questions=preview.questions,
        follows=follows,
        undecided=preview.undecided,
        **extra,
    )


def is_agreed(preview: Done) -> bool:
    """Whether the user has confirmed this very outcome: the point may have changed since they looked."""
    is_checked = "checked" in request.form or not preview.questions
    return forms.is_confirmed() and is_checked and _is_as_shown(preview)


def _is_as_shown(preview: Done) -> bool:
    return request.form.get("shown") in (None, _digest(preview))


def _digest(preview: Done) -> str:
    """Of all that the page says, but for the numbers that new cases would get."""
    sent = [[message[key] for key in ("process", "step", "kind", "recipient", "cups")] for message in preview.messages]
    said = (sent, preview.follows, preview.questions, [item["text_en"] for item in preview.undecided])
    return hashlib.sha256(re.sub(r"case-\d+", "", repr(said)).encode()).hexdigest()


def tell(done: Done) -> None:
    """It says "Done" only of what is."""
    sent = [message for message in done.messages if message["id"] not in done.waiting]
    if sent and not (done.waiting or done.undecided):
        flash(say("Done. Sent: {sent}.", sent=_named(sent)), "done")
    elif sent:
        flash(say("Sent: {sent}.", sent=_named(sent)), "done")
    elif not (done.waiting or done.undecided):
        flash(say("Done."), "done")
    tell_unsent(done)
    for item in done.undecided[:3]:
        cause = say(Text(item["text_en"], item["text_es"]))[:300]
        flash(say("It still cannot be answered here: {cause}", cause=cause), "error")


def tell_unsent(done: Done) -> None:
    if waiting := [message for message in done.messages if message["id"] in done.waiting]:
        said = say("It is recorded, but this has not been sent: {messages}.", messages=_named(waiting))
        flash(f"{said} {say('The outbox cannot be written. Tell the administrator.')}", "error")


def _named(messages: list[Any]) -> str:
    """Few enough for the cookie that carries a notice."""
    named = (f"{m['process']} {m['step']} → {agent(m['recipient'], m['sector'])[:50]}" for m in messages[:NAMED])
    return ", ".join(named) + (", …" if len(messages) > NAMED else "")
