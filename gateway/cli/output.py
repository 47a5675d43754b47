"""Prints tables and cases in a terminal."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from gateway import export


def plain(value: object) -> str:
    """A retailer's text cannot steer the terminal."""
    text = " ".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def json(data: object) -> None:
    click.echo(export.as_json(data))


def table(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], empty: str, indent: str = "") -> None:
    """Never wrapped or cut, so that a CUPS can be copied and a line can be grepped."""
    lines = [[plain(row[column]) for column in columns] for row in rows]
    if not lines:
        click.echo(empty)
        return
    lines.insert(0, [column.upper() for column in columns])
    widths = [max(len(line[n]) for line in lines) for n in range(len(columns))]
    click.echo("\n".join(indent + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines))


def rows(
    columns: Sequence[str], found: Iterable[Mapping[str, Any]], empty: str, *, as_json: bool, as_csv: bool, excel: bool
) -> None:
    """In the form that was asked for, or else as a table."""
    if as_json:
        json(list(found))
    elif as_csv or excel:
        sys.stdout.writelines(export.as_csv(columns, found, excel=excel))
    else:
        table(columns, found, empty)


def _minute(moment: str) -> str:
    return moment[:16].replace("T", " ")


def _delivery(delivery: Mapping[str, Any]) -> str:
    if not delivery["published_at"]:
        return f"queued {_minute(delivery['queued_at'])}, and not in the outbox yet"
    left, at, to = (
        f"in the outbox {_minute(delivery['published_at'])}",
        delivery["delivered_at"],
        delivery["delivered_to"],
    )
    if not at:
        return f"{left}, not delivered yet"
    return f"{left}, {'collected' if to == 'collected' else f'delivered to {to}'} {_minute(at)}"


def case(details: Mapping[str, Any]) -> None:
    name = f"{details['id']}  {details['process']} {details['title']}"
    click.secho(f"{name}  {details['sender']}/{details['code']}  {details['cups']}  {details['state']}", bold=True)
    complaint = details["complaint"] or {}
    for key in ("subtype", "result", "detail"):
        if coded := complaint.get(key):
            click.echo(f"  {key.title()}: {coded['code']} {coded['text']}")
    for particular in details["particulars"]:
        click.echo(plain(f"  {particular['label']}: {particular['words']}"))
    for line in details["timeline"]:
        message = line["message"]
        notes = [
            line["rule"] and f"[{'rules' if ',' in line['rule'] else 'rule'} {line['rule']}]",
            line["kind"] == "action" and f"by {line['actor']}",
            line["detail"] and f"«{line['detail']}»",
            message and f"({message['id']})",
        ]
        text = plain(" ".join(filter(None, (line["text"], *notes))))
        click.echo(f"  {_minute(line['at'])}  {line['kind']:8}  {text}")
        for delivery in message["deliveries"] if message else ():
            click.echo(f"{'':30}{_delivery(delivery)}")
    for charge in details["charges"]:
        period = f"{charge['first_day']} to {charge['last_day']}"
        click.echo(f"  Charge to {charge['payer']}: {charge['description']}, {period}")
    for key, title in (("names", "It names"), ("concurrent", "Concurrent")):
        for other in details[key]:
            click.echo(
                f"  {title}: {other['id']} {other['process']} {other['sender']}/{other['code']} {other['state']}"
            )
    for remark in complaint.get("remarks", ()):
        click.echo(f"  {remark}")
    if draft := complaint.get("draft"):
        click.echo(plain(f"  Draft of its closing: «{draft['text']}»"))
    for limit in details["limits"] if not details["closed"] else ():
        source = f", by {limit['source']}" if limit["source"] else ""
        click.echo(f"  Limit ({limit['what'].lower()}): {limit['date']}{source}")
    if deadline := details["next_deadline"]:
        click.echo(f"  Next deadline: {deadline['date']}  {deadline['what']}")
